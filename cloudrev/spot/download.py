"""The cache of pinned files: fetched on first use, and checked against their hashes on every use."""

import csv
import hashlib
import os
import random
import secrets
import ssl
import threading
import time
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import platformdirs

if TYPE_CHECKING:
    from requests import Response

MANIFEST = Path(__file__).with_name("datasets.tsv")
PATIENCE_SECONDS = 6.0
# A class behind one address shares the host's rate limit. This is all the waiting that one data set may do.
WAIT_SECONDS, FIRST_WAIT_SECONDS = 90.0, 1.0
BUSY = (429, 500, 502, 503, 504)


class DataUnavailable(OSError):
    """A data set is not in the cache and cannot be downloaded."""


@dataclass(frozen=True)
class Pinned:
    path: Path
    size: int
    sha256: str
    url: str

    def matches(self, path: Path) -> bool:
        return hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256


def fetch(dataset: str) -> list[Path]:
    """The data set's files, each known to match its hash. Files that are already there are only read."""
    cache = Path(os.environ.get("CLOUDREV_DATA") or platformdirs.user_cache_dir("cloudrev")).expanduser()
    with MANIFEST.open(encoding="utf-8", newline="") as manifest:
        files = [
            Pinned(cache / row["file"], int(row["bytes"]), row["sha256"], row["url"])
            for row in csv.DictReader(manifest, delimiter="\t")
            if row["file"].startswith(f"{dataset}/")
        ]
    missing = []
    for file in files:
        try:
            if not file.matches(file.path):
                raise ValueError(
                    f"{file.path} does not match its pinned SHA-256 hash, so it was not read. "
                    "Delete it, and it will be downloaded again."
                )
        except (FileNotFoundError, NotADirectoryError):
            missing.append(file)
        except PermissionError:
            raise DataUnavailable(
                f"you may not read {file.path}. Ask its owner to run: chmod -R a+rX {cache}"
            ) from None
    if missing:
        _download(dataset, missing)
    return [file.path for file in files]


def _download(dataset: str, files: list[Pinned]) -> None:
    from tqdm import tqdm

    bar: Any = None
    waiting_left = WAIT_SECONDS

    def save(file: Pinned, part: Path) -> None:
        nonlocal bar, waiting_left
        backoff = FIRST_WAIT_SECONDS
        while True:
            with _open(file.url) as response:
                # The bar appears only once a server answers, so that being offline prints nothing.
                if bar is None:
                    total = sum(file.size for file in files)
                    bar = tqdm(total=total, unit="B", unit_scale=True, leave=False)
                # The random part keeps a whole class from asking again at the same instant.
                wait = _asked_to_wait(response) + backoff * random.uniform(0.5, 1)
                if not _is_busy(response) or wait > waiting_left:
                    response.raise_for_status()
                    bar.set_description(f"Downloading {dataset}")
                    with part.open("xb") as output:
                        for block in response.iter_content(1 << 16):
                            bar.update(output.write(block))
                    return
            bar.set_description(f"The server is busy. Asking again for {dataset} in {wait:.0f} s")
            time.sleep(wait)
            waiting_left, backoff = waiting_left - wait, 2 * backoff

    try:
        for file in files:
            file.path.parent.mkdir(parents=True, exist_ok=True)
            # Not a temporary file of the usual kind, which only its owner may read.
            part = file.path.with_name(f".{secrets.token_hex(8)}.part")
            try:
                save(file, part)
                if not file.matches(part):
                    raise ValueError(
                        f"{file.url} does not match its pinned SHA-256 hash, so the download was discarded. "
                        "The file was changed at its source or on the way."
                    )
                part.replace(file.path)
            finally:
                part.unlink(missing_ok=True)
    except OSError as error:
        raise DataUnavailable(
            f"{dataset} is not in {file.path.parent.parent} and could not be downloaded: {_cause(error)}, or "
            f"set CLOUDREV_DATA to a folder that already holds {dataset}/. First missing: {file.url}"
        ) from None
    finally:
        if bar is not None:
            bar.close()


def _is_busy(response: "Response") -> bool:
    is_rate_limited = response.status_code == 403 and "Retry-After" in response.headers
    return response.status_code in BUSY or is_rate_limited


def _asked_to_wait(response: "Response") -> float:
    from urllib3.exceptions import InvalidHeader
    from urllib3.util import Retry

    try:
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        return 0


def _open(url: str) -> "Response":
    """Start a download, or give up in time.

    The timeout of requests does not cover looking up the name, and starts afresh for each of the host's
    addresses. Behind a firewall that drops packets this adds up to a minute, hence the thread.
    """
    import requests

    answer: Future[Response] = Future()

    def ask() -> None:
        try:
            answer.set_result(requests.get(url, stream=True, timeout=PATIENCE_SECONDS))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    return answer.result(PATIENCE_SECONDS)


def _cause(error: OSError) -> str:
    """What went wrong, and what to do."""
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        status = error.response.status_code
        if _is_busy(error.response) and status < 500:
            return f"the host's rate limit for your address was reached (status {status}). Try again later"
        return f"the server answered with status {status}. Try again later"
    is_about_a_file = error.filename is not None
    if not is_about_a_file and (fault := _fault_in_the_certificates()):
        return fault
    if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE_VERIFY_FAILED" in str(error):
        return (
            "the server's certificate is not trusted, as happens behind a proxy that inspects traffic. "
            "Point REQUESTS_CA_BUNDLE at your network's certificate"
        )
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer was cut off. Try again"
    if isinstance(error, requests.RequestException | TimeoutError):
        return "the server could not be reached, or stopped answering. Try again with a network connection"
    return f"the folder cannot be written to ({error.strerror or error}). Choose another with CLOUDREV_DATA"


def _fault_in_the_certificates() -> str | None:
    """What is wrong with the file of certificates that the environment tells requests to use, if anything."""
    variable = next((name for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE") if os.environ.get(name)), None)
    if variable is None or Path(os.environ[variable]).is_dir():
        return None
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(os.environ[variable])
    except OSError as error:
        problem = (
            "holds no certificate in PEM form" if isinstance(error, ssl.SSLError) else "cannot be opened"
        )
        return f"{variable} names {os.environ[variable]}, which {problem}. Correct that path"
    return None
