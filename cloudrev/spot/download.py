"""The cache of pinned files: fetched on first use, and checked against their hashes on every use."""

import csv
import hashlib
import logging
import os
import threading
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pooch
import requests
from tqdm import tqdm

MANIFEST = Path(__file__).with_name("datasets.tsv")
PATIENCE_SECONDS = 6.0


class DataUnavailable(OSError):
    """A data set is not in the cache and cannot be downloaded."""


@dataclass(frozen=True)
class Pinned:
    path: Path
    size: int
    sha256: str
    url: str


def fetch(dataset: str) -> list[Path]:
    """The data set's files, each known to match its hash. Files that are already there are only read."""
    cache = Path(os.environ.get("CLOUDREV_DATA") or pooch.os_cache("cloudrev")).expanduser()
    with MANIFEST.open(encoding="utf-8", newline="") as manifest:
        files = [
            Pinned(cache / row["file"], int(row["bytes"]), row["sha256"], row["url"])
            for row in csv.DictReader(manifest, delimiter="\t")
            if row["file"].startswith(f"{dataset}/")
        ]
    missing = [file for file in files if not file.path.exists()]
    for file in files:
        if file not in missing and hashlib.sha256(file.path.read_bytes()).hexdigest() != file.sha256:
            raise ValueError(
                f"{file.path} does not match its pinned SHA-256 hash, so it was not read. "
                "Delete it, and it will be downloaded again."
            )
    if missing:
        _download(dataset, missing)
    return [file.path for file in files]


def _download(dataset: str, files: list[Pinned]) -> None:
    bar: Any = None

    def save(url: str, target: str, _: object) -> None:
        nonlocal bar
        with _open(url) as response, Path(target).open("wb") as output:
            response.raise_for_status()
            # The bar appears only once a server answers, so that being offline prints nothing.
            if bar is None:
                total = sum(file.size for file in files)
                bar = tqdm(desc=f"Downloading {dataset}", total=total, unit="B", unit_scale=True, leave=False)
            for block in response.iter_content(1 << 16):
                bar.update(output.write(block))

    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        for file in files:
            pooch.retrieve(
                file.url, f"sha256:{file.sha256}", file.path.name, file.path.parent, downloader=save
            )
    except OSError as error:
        raise DataUnavailable(
            f"{dataset} is not in {file.path.parent.parent} and could not be downloaded: {_cause(error)}. "
            "Try again with a network connection, or set CLOUDREV_DATA to a folder that you can write to "
            f"or that already holds {dataset}/. The first missing file is {file.url}"
        ) from None
    except ValueError:
        raise ValueError(
            f"{file.url} does not match its pinned SHA-256 hash, so the download was discarded. "
            "The file was changed at its source or on the way."
        ) from None
    finally:
        logger.setLevel(level)
        if bar is not None:
            bar.close()


def _open(url: str) -> requests.Response:
    """Start a download, or give up in time.

    The timeout of requests does not cover looking up the name, and starts afresh for each of the host's
    addresses. Behind a firewall that drops packets this adds up to a minute, hence the thread.
    """
    answer: Future[requests.Response] = Future()

    def ask() -> None:
        try:
            answer.set_result(requests.get(url, stream=True, timeout=PATIENCE_SECONDS))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    return answer.result(PATIENCE_SECONDS)


def _cause(error: OSError) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered with status {error.response.status_code}"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer was cut off"
    if isinstance(error, requests.RequestException | TimeoutError):
        return "the server could not be reached, or stopped answering"
    return f"the folder cannot be written to ({error.strerror or error})"
