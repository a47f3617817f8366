import hashlib
import lzma
import pickle
import shutil
import socket
import ssl
import subprocess
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pandas as pd
import pyarrow as pa
import pytest
from spot_histories import real_data, write

import cloudrev as cr
from cloudrev.spot import DataUnavailable, DataWarning, download
from cloudrev.spot.datasets import CREDITS

HANG_SECONDS = 600
LABELS = {"OS": "Linux", "region": "us-east-1", "AZ": "a", "type": "m3.medium"}
TRACE = pickle.dumps(
    (LABELS, [("2015-03-01 00:00:00+00:00", 0.25), ("2015-03-02 00:00:00+00:00", 2.0)], "0.5"), 0
)


@pytest.fixture
def pin(tmp_path, monkeypatch):
    """Makes aws-2015 a single file, pinned to a loopback port, and returns its place in an empty cache."""
    # On a busy machine, even a server that answers can take longer than a user is asked to wait.
    monkeypatch.setattr(download, "PATIENCE_SECONDS", HANG_SECONDS)

    def pin(port, content=TRACE):
        row = f"aws-2015/a.pickle\t{len(content)}\t{hashlib.sha256(content).hexdigest()}\thttp://127.0.0.1:{port}/a"
        monkeypatch.setattr(download, "MANIFEST", write(tmp_path, f"file\tbytes\tsha256\turl\n{row}\n"))
        monkeypatch.setenv("CLOUDREV_DATA", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        return tmp_path / "cache" / "aws-2015" / "a.pickle"

    return pin


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests += 1
            status, headers = server.first.pop(0) if server.first else (server.status, {})
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.send_header("Content-Length", str(len(server.body) + server.withheld))
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.status, server.withheld, server.requests = TRACE, 200, 0, 0
        server.first = []
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_a_data_set_is_downloaded_once_with_a_progress_bar(pin, server, capfd):
    path = pin(server.server_port)
    history = cr.load_dataset("aws-2015")
    assert history.iloc[1, 1:].tolist() == ["us-east-1a", "m3.medium", "Linux/UNIX", 2, 0.5]
    out, err = capfd.readouterr()
    assert out == "" and "Downloading aws-2015" in err

    touched = path.stat().st_mtime_ns, path.parent.stat().st_mtime_ns
    assert cr.load_dataset("aws-2015").equals(history)
    assert (path.stat().st_mtime_ns, path.parent.stat().st_mtime_ns) == touched
    assert server.requests == 1 and capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("fault", "error", "message"),
    [
        ({"body": TRACE.replace(b"0.25", b"0.26")}, ValueError, "does not match its pinned SHA-256"),
        ({"body": TRACE[:-20], "withheld": 20}, DataUnavailable, "cut off"),
        ({"status": 404}, DataUnavailable, "status 404"),
    ],
)
def test_a_failed_download_leaves_nothing_and_can_be_tried_again(pin, server, fault, error, message):
    path = pin(server.server_port)
    vars(server).update(fault)
    with pytest.raises(error, match=message) as caught:
        cr.load_dataset("aws-2015")
    assert caught.type is error and not list(path.parent.iterdir())
    server.body, server.status, server.withheld = TRACE, 200, 0
    assert len(cr.load_dataset("aws-2015")) == 2


@pytest.fixture
def waits(monkeypatch):
    waits = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=waits.append))
    return waits


def test_a_busy_server_is_asked_again_after_as_long_as_it_says(pin, server, waits, monkeypatch):
    pin(server.server_port)
    now = 1_700_000_000
    monkeypatch.setattr(time, "time", lambda: now)
    in_a_minute = formatdate(now + 60, usegmt=True)
    server.first = [
        (429, {"Retry-After": "7"}),
        (503, {"Retry-After": "soon"}),
        (403, {"Retry-After": in_a_minute}),
    ]
    assert len(cr.load_dataset("aws-2015")) == 2
    assert 7 < waits[0] <= 8 and 1 <= waits[1] <= 2 and 62 <= waits[2] <= 64 and server.requests == 4


@pytest.mark.parametrize(("first", "tries"), [([], range(6, 9)), ([(429, {"Retry-After": "3600"})], [1])])
def test_a_lasting_rate_limit_is_named_within_a_bounded_time(pin, server, waits, first, tries):
    path = pin(server.server_port)
    server.status, server.first = 429, list(first)
    with pytest.raises(DataUnavailable, match="rate limit"):
        cr.load_dataset("aws-2015")
    assert sum(waits) <= 90 and server.requests in tries and not list(path.parent.iterdir())


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_an_untrusted_certificate_is_named(pin, tmp_path):
    pem = tmp_path / "own.pem"
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1"]
    subprocess.run([*command, "-keyout", pem, "-out", tmp_path / "own.crt"], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "own.crt", pem)
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.handle_request, daemon=True).start()
        pin(server.server_port)
        download.MANIFEST.write_text(download.MANIFEST.read_text().replace("http:", "https:"))
        with pytest.raises(DataUnavailable, match="certificate is not trusted.*REQUESTS_CA_BUNDLE"):
            cr.load_dataset("aws-2015")


@pytest.mark.parametrize(("content", "cause"), [(None, "cannot be opened"), ("text", "holds no certificate")])
def test_a_wrong_file_of_certificates_is_named(pin, server, tmp_path, monkeypatch, content, cause):
    pin(server.server_port)
    download.MANIFEST.write_text(download.MANIFEST.read_text().replace("http:", "https:"))
    if content:
        write(tmp_path, content, "own.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "own.pem"))
    with pytest.raises(DataUnavailable, match=f"REQUESTS_CA_BUNDLE names .*own.pem, which {cause}"):
        cr.load_dataset("aws-2015")


def test_a_download_is_as_readable_as_any_other_new_file(pin, server, tmp_path):
    path = pin(server.server_port)
    cr.load_dataset("aws-2015")
    assert path.stat().st_mode == write(tmp_path, "", "ordinary").stat().st_mode


def test_a_cache_that_may_not_be_read_says_how_to_share_it(pin, monkeypatch):
    def refuse(self, path):
        raise PermissionError(13, "Permission denied")

    pin(0)
    monkeypatch.setattr(download.Pinned, "matches", refuse)
    with pytest.raises(DataUnavailable, match="chmod -R a.rX"):
        cr.load_dataset("aws-2015")


@pytest.mark.parametrize("stalls", [False, True])
def test_being_offline_says_what_to_do(pin, stalls, monkeypatch, capfd):
    monkeypatch.setattr(download, "PATIENCE_SECONDS", 0.2)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if stalls:
            port.listen()
        pin(port.getsockname()[1])
        with pytest.raises(DataUnavailable, match="could not be reached.*set CLOUDREV_DATA"):
            cr.load_dataset("aws-2015")
    assert capfd.readouterr() == ("", "")


def test_a_name_lookup_that_hangs_is_given_up_on(pin, server, monkeypatch):
    pin(server.server_port)
    monkeypatch.setattr(download, "PATIENCE_SECONDS", 0.1)
    released, answered = threading.Event(), threading.Event()
    monkeypatch.setattr("requests.get", lambda url, **options: released.wait(HANG_SECONDS) or answered.set())
    with pytest.raises(DataUnavailable, match="could not be reached"):
        cr.load_dataset("aws-2015")
    assert not answered.is_set()
    released.set()


def test_a_cache_that_cannot_be_written_is_reported(pin, server, tmp_path):
    pin(server.server_port)
    write(tmp_path, "a file in the folder's place", "cache")
    with pytest.raises(DataUnavailable, match="cannot be written"):
        cr.load_dataset("aws-2015")


def test_a_changed_file_in_the_cache_is_neither_loaded_nor_replaced(pin, server):
    path = pin(server.server_port)
    write(path.parent, b"changed", path.name)
    with pytest.raises(ValueError, match="a.pickle does not match.*Delete it"):
        cr.load_dataset("aws-2015")
    assert path.read_bytes() == b"changed" and server.requests == 0


def test_a_pickle_that_names_a_function_is_refused_even_with_the_right_hash(pin, server, tmp_path):
    server.body = f"cos\nmkdir\n(V{(tmp_path / 'ran').as_posix()}\ntR.".encode()
    pin(server.server_port, server.body)
    with pytest.raises(ValueError, match="os.mkdir, but only plain values"):
        cr.load_dataset("aws-2015")
    assert not (tmp_path / "ran").exists()


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match="aws-2010, aws-2015, aws-2016, aws-2022, not 'aws'"):
        cr.load_dataset("aws")


def test_every_address_is_pinned_to_a_commit_and_every_spot_source_credited():
    manifest = pd.read_csv(download.MANIFEST, sep="\t")
    assert manifest["url"].str.fullmatch(r"https://[^/]+/[^/]+/[^/]+/[0-9a-f]{40}/.+").all()
    for file, url in zip(manifest["file"], manifest["url"], strict=True):
        assert "/".join(url.split("/")[3:5]) in CREDITS[file.split("/")[0]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "rows", "products", "priced", "mean_price"),
    [
        ("aws-2010", 399_306 - 114 - 55, 64, 64, 0.458),
        ("aws-2015", 274_099, 15, 15, 0.892),
        ("aws-2016", 124_906 - 1_775, 48, 48, 0.589),
        ("aws-2022", 816_644, 5_215, 1_166, 0.342),
    ],
)
def test_the_real_data_sets_load_in_silence(name, rows, products, priced, mean_price, capfd):
    real_data(name)
    history = cr.load_dataset(name)
    assert capfd.readouterr() == ("", "")
    assert list(history.columns) == ["time", "zone", "instance_type", "os", "price", "on_demand"]
    assert len(history) == rows and history.groupby(["zone", "instance_type", "os"]).ngroups == products
    table = cr.describe(history.dropna())
    assert len(table) == priced and table["mean_price"].mean() == pytest.approx(mean_price, abs=5e-4)
    assert table.attrs["credit"].startswith("AWS spot")


def test_2015_agrees_with_the_independent_calculation():
    expected = pd.read_csv(real_data("aws-2015-expected.csv"))
    real_data("aws-2015")
    history = cr.load_dataset("aws-2015")
    found = (
        cr.describe(history)
        .merge(cr.calibrate(history))
        .merge(history.drop(columns=["time", "price"]).drop_duplicates())
    )
    pd.testing.assert_frame_equal(found[expected.columns], expected, rtol=1e-7, check_dtype=False)


def test_the_2016_folder_reads_as_a_users_own_files_would():
    folder = real_data("aws-2016")
    with pytest.warns(DataWarning, match="NextToken is left over in .*m4.large_ap-northeast-2") as caught:
        history = cr.read_history(folder, on_demand=folder / "instances.json")
    assert len(caught) == 1 and history.equals(cr.load_dataset("aws-2016"))


@pytest.mark.filterwarnings("ignore:Some prices are from after")
@pytest.mark.parametrize(
    ("pattern", "zone", "os"),
    [
        ("cli-*", "ap-northeast-1a", "SUSE Linux"),
        ("data.eu-west-1*", "eu-west-1c", "Linux/UNIX (Amazon VPC)"),
        ("pauley-*", "euw3-az2", "Windows"),
        ("spot-price-history-*", "eu-west-1b", "Linux/UNIX"),
        ("spotlake-*", "aps1-az3", "unknown"),
    ],
)
def test_other_real_forms_keep_every_record(pattern, zone, os):
    paths = sorted(real_data("samples").glob(pattern))
    history = cr.read_history(paths)
    texts = [
        lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else pa.input_stream(path).read()
        for path in paths
    ]
    lines = {line for text in texts for line in text.splitlines() if not line.startswith(b"Time,")}
    assert len(history) == (texts[0].count(b'"Timestamp"') or len(lines))
    assert zone in set(history["zone"]) and os in set(history["os"])
    assert history["on_demand"].notna().all() == (pattern == "spotlake-*")


def test_the_2010_folder_takes_its_labels_from_the_names_of_its_files():
    with pytest.warns(DataWarning):
        history = cr.read_history(real_data("aws-2010"))
    assert history.drop(columns="on_demand").equals(cr.load_dataset("aws-2010").drop(columns="on_demand"))
