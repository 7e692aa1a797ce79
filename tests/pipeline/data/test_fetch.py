import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from beatforge import InputError
from beatforge.pipeline.data import fetch as module
from beatforge.pipeline.data.fetch import RECEIPT, fetch, lacks_files

RECORDS = ("100", "101")


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        name = Path(self.path).name
        self.server.requests.append(name)
        faults = self.server.faults.get(name)
        if not faults:
            return super().do_GET()
        fault = faults.pop()
        if fault == "missing":
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", "5" if fault == "corrupt" else "5000")
        self.end_headers()
        return self.wfile.write(b"wrong")

    def log_message(self, *_):
        pass


@pytest.fixture
def server(mirror, monkeypatch):
    monkeypatch.setattr(module, "RETRIES", 1)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=mirror)) as server:
        server.requests, server.faults = [], {}
        monkeypatch.setenv("BEATFORGE_SOURCE", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_server_a_folder_and_a_file_url_give_the_same_bytes(server, mirror, tmp_path):
    for name, source in {"web": "", "folder": str(mirror), "url": mirror.as_uri()}.items():
        fetch("mitdb", RECORDS, tmp_path / name, source)
    web = contents(tmp_path / "web/mitdb")
    assert web == contents(tmp_path / "folder/mitdb") == contents(tmp_path / "url/mitdb")
    assert web["100.dat"] == (mirror / "mitdb/1.0.0/100.dat").read_bytes()
    assert len(web) == 7


def test_a_rerun_fetches_only_what_is_missing_or_damaged(server, tmp_path):
    fetch("mitdb", RECORDS, tmp_path)
    whole = contents(tmp_path / "mitdb")
    assert not lacks_files(tmp_path / "mitdb")
    (tmp_path / "mitdb/100.atr").unlink()
    (tmp_path / "mitdb/101.dat").write_bytes(b"damaged")
    (tmp_path / "mitdb/tmpab12cd34").write_bytes(b"left by a killed download")
    assert lacks_files(tmp_path / "mitdb")
    server.requests.clear()
    fetch("mitdb", RECORDS, tmp_path)
    assert server.requests == ["SHA256SUMS.txt", "100.atr", "101.dat"]
    assert contents(tmp_path / "mitdb") == whole


@pytest.mark.parametrize("fault", ["dropped", "corrupt"])
def test_a_passing_fault_is_retried(server, tmp_path, fault):
    server.faults["101.dat"] = [fault]
    fetch("mitdb", RECORDS, tmp_path)
    assert server.requests.count("101.dat") == 2
    assert (tmp_path / "mitdb" / RECEIPT).exists()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("dropped", "Connection broken"), ("corrupt", "SHA-256"), ("missing", "404")],
)
def test_a_lasting_fault_names_the_file_and_leaves_no_part(server, tmp_path, fault, cause):
    server.faults["101.dat"] = [fault] * 9
    with pytest.raises(InputError, match=f"101.dat.*{cause}"):
        fetch("mitdb", RECORDS, tmp_path)
    assert set(contents(tmp_path / "mitdb")) == {"100.atr", "100.dat", "100.hea", "101.atr"}


def test_an_unknown_record_or_source_is_named(mirror, tmp_path):
    with pytest.raises(InputError, match=r"999\.hea is not in"):
        fetch("mitdb", ("999",), tmp_path, str(mirror))
    with pytest.raises(InputError, match=r"nowhere/mitdb/1\.0\.0/SHA256SUMS"):
        fetch("mitdb", RECORDS, tmp_path, str(tmp_path / "nowhere"))
