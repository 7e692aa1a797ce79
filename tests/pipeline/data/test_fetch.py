import gzip
import hashlib
import os
import shutil
import threading
import time
from collections import defaultdict
from contextlib import ExitStack, suppress
from dataclasses import replace
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from beatforge import InputError
from beatforge.pipeline.config.catalogue import DATABASES
from beatforge.pipeline.data import download
from beatforge.pipeline.data import fetch as module
from beatforge.pipeline.data.fetch import FILES_AT_ONCE, fetch
from beatforge.pipeline.data.receipts import (
    CHECKSUMS,
    RECEIPT,
    lacks_files,
    parse_checksums,
    read_receipt,
)

RECORDS = ("100", "101")
MANY = tuple(map(str, range(100, 120)))
SIZE = 3200


class Handler(BaseHTTPRequestHandler):
    """Keeps connections alive, serves ranges, and acts out the server's faults."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        self.server.connections.append(self.client_address)
        with suppress(ConnectionError):  # a fetch that fails drops its other downloads
            super().handle()

    def do_GET(self):
        server, path = self.server, self.server.folder / self.path.lstrip("/")
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        server.requests.append(path.name)
        server.starts[path.name].append(start)
        faults = server.faults.get(path.name)
        fault = faults.pop(0) if faults else server.fault(path.name)
        if isinstance(fault, int) or not (fault or path.exists()):
            return self.reply(fault or 404, b"sorry", server.error_headers)
        if fault == "silent":
            return self.rfile.read()  # until the client hangs up
        if fault == "hung up":
            self.close_connection = True
            return None
        body, headers = b"wrong" if fault == "corrupt" else path.read_bytes(), {}
        if fault == "gzip":
            body, headers = gzip.compress(body, 0), {"Content-Encoding": "gzip"}
        if not start or not server.ranges:
            return self.reply(200, body, headers, fault == "dropped")
        if start >= len(body):
            return self.reply(416, b"too far", {})
        headers["Content-Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
        return self.reply(206, body[start:], headers, fault == "dropped")

    def reply(self, status, body, headers, dropped=False):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[:100] if dropped else body)
        self.close_connection = dropped

    def log_message(self, *_):
        pass


def publish(root, name, files, salt=""):
    folder, lines = root / name / DATABASES[name].version, []
    for file in files:
        content = hashlib.shake_128((salt + file).encode()).digest(SIZE)
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_bytes(content)
        lines.append(f"{hashlib.sha256(content).hexdigest()} {file}\n")
    (folder / CHECKSUMS).write_text("".join(lines))
    return folder


@pytest.fixture
def origin(tmp_path):
    return publish(tmp_path / "origin", "mitdb", DATABASES["mitdb"].files(MANY))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mitdb").mkdir()
    return tmp_path / "mitdb"


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The waits of each thread, which take no time."""
    waits = defaultdict(list)
    monkeypatch.setattr(
        download.Server, "_wait", lambda _, seconds: waits[threading.get_ident()].append(seconds)
    )
    return waits


@pytest.fixture(autouse=True)
def servers(origin, monkeypatch):
    """Stand-ins for PhysioNet and for its mirror, so that no test can reach the real ones."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("BEATFORGE_SOURCE", raising=False)
    servers = []
    with ExitStack() as stack:
        for constant in ("PHYSIONET", "PHYSIONET_S3"):
            server = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
            server.url, server.folder = f"http://127.0.0.1:{server.server_port}/", origin.parents[1]
            server.requests, server.connections, server.starts = [], [], defaultdict(list)
            server.faults, server.fault, server.error_headers = {}, lambda _: None, {}
            server.ranges = True
            monkeypatch.setattr(module, constant, server.url)
            threading.Thread(target=server.serve_forever, args=[0.01]).start()
            stack.callback(server.shutdown)
            servers.append(server)
        yield servers


@pytest.fixture
def server(servers, monkeypatch):
    """A server that the user has given as the source."""
    monkeypatch.setenv("BEATFORGE_SOURCE", servers[0].url)
    return servers[0]


def assert_complete(folder, origin, records=RECORDS):
    """The files, their receipt byte for byte, and nothing else."""
    names = sorted(DATABASES["mitdb"].files(records))
    files = {name: (origin / name).read_bytes() for name in names}
    receipt = "".join(f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in names)
    found = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert found == files | {RECEIPT: receipt.encode(), "fetched.version": b"1.0.0"}


@pytest.mark.parametrize("spell", [lambda _: "", str, Path.as_uri], ids=["web", "folder", "url"])
def test_every_kind_of_source_gives_the_same_files_under_the_umask(origin, folder, spell):
    (origin / "100.dat").chmod(0o400)
    before = os.umask(0o027)
    try:
        fetch("mitdb", RECORDS, folder.parent, spell(origin.parents[1]))
    finally:
        os.umask(before)
    assert_complete(folder, origin)
    assert {path.stat().st_mode & 0o777 for path in folder.iterdir()} == {0o640}


def test_a_rerun_fetches_only_what_is_missing_or_damaged(server, origin, folder):
    fetch("mitdb", RECORDS, folder.parent)
    assert not lacks_files(folder)
    (folder / "100.atr").unlink()
    (folder / "101.dat").write_bytes(b"damaged")
    assert lacks_files(folder)
    server.requests.clear()
    fetch("mitdb", RECORDS, folder.parent)
    assert sorted(server.requests) == ["100.atr", "101.dat", CHECKSUMS]
    assert_complete(folder, origin)


@pytest.mark.parametrize("records", [RECORDS, RECORDS[:1]])
def test_verified_data_needs_no_source_and_loses_its_leftovers(server, origin, folder, records):
    fetch("mitdb", RECORDS, folder.parent)
    server.requests.clear()
    for source in ("", str(folder / "vanished")):
        leftover, users = folder / "100.dat.part", [folder / "tmpdata.csv", folder / "notes.part"]
        for path in (leftover, *users):
            path.write_bytes(b"left by a killed download, or by the user")
        fetch("mitdb", records, folder.parent, source)
        assert not leftover.exists()
        assert all(path.exists() for path in users)
    assert not server.requests
    assert list(read_receipt(folder)) == sorted(DATABASES["mitdb"].files(records))


def test_more_records_need_the_source_again(server, origin, folder):
    fetch("mitdb", RECORDS[:1], folder.parent)
    fetch("mitdb", RECORDS, folder.parent)
    assert server.requests.count("100.dat") == 1
    assert_complete(folder, origin)


def test_a_folder_that_was_rewritten_is_copied_again(origin, folder):
    fetch("mitdb", RECORDS, folder.parent, str(origin.parents[1]))
    publish(origin.parents[1], "mitdb", DATABASES["mitdb"].files(RECORDS), "simulated anew")
    fetch("mitdb", RECORDS, folder.parent, str(origin.parents[1]))
    assert_complete(folder, origin)


@pytest.mark.parametrize(("name", "optional"), [("qtdb", ["a.atr"]), ("ludb", [])])
def test_optional_files_and_subfolders_are_kept_offline(server, tmp_path, name, optional):
    files = DATABASES[name].files(("a", "b")) + optional
    publish(server.folder, name, files)
    fetch(name, ("a", "b"), tmp_path)
    shutil.rmtree(server.folder)
    fetch(name, ("a", "b"), tmp_path)
    assert list(read_receipt(tmp_path / name)) == sorted(files)
    assert not lacks_files(tmp_path / name)


def test_a_few_files_come_at_once(server, origin, folder):
    together = threading.Barrier(FILES_AT_ONCE, timeout=30)

    def meet(name):
        if name != CHECKSUMS:
            together.wait()

    server.fault = meet
    fetch("mitdb", MANY[:FILES_AT_ONCE], folder.parent)
    assert len(server.connections) == FILES_AT_ONCE


@pytest.mark.parametrize("headers", [{}, {"Retry-After": "1"}, {"Retry-After": "soon"}])
@pytest.mark.parametrize("after", [0, 20])
def test_ten_seconds_of_503_pass_on_few_connections(server, origin, folder, waits, headers, after):
    def outage(_):
        waited_s = max(map(sum, list(waits.values())), default=0)
        return 503 if len(server.requests) > after and waited_s < 10 else None

    server.fault, server.error_headers = outage, headers
    fetch("mitdb", MANY, folder.parent)
    assert_complete(folder, origin, MANY)
    assert waits
    assert len(server.connections) < len(server.requests) / 10


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_holds_back_every_file(server, folder, waits, caplog, as_date):
    server.faults[CHECKSUMS] = [429]
    server.error_headers = {
        "Retry-After": formatdate(time.time() + 200, usegmt=True) if as_date else "200"
    }
    fetch("mitdb", RECORDS, folder.parent)
    assert 100 < waits.pop(threading.get_ident())[0] <= 200
    assert sum(map(len, waits.values())) == 6
    assert f"{CHECKSUMS}: HTTP 429 Too Many Requests; trying again" in caplog.text


def test_a_retry_after_of_an_hour_is_not_waited_for(server, folder, waits):
    server.faults[CHECKSUMS], server.error_headers = [503], {"Retry-After": "3600"}
    with pytest.raises(InputError, match=r"503.*asks to wait 3600 s"):
        fetch("mitdb", RECORDS, folder.parent)
    assert not waits


@pytest.mark.parametrize("name", [CHECKSUMS, "101.dat"])
@pytest.mark.parametrize("fault", ["dropped", "hung up", "silent", 500])
def test_a_passing_fault_is_retried(server, origin, folder, monkeypatch, name, fault):
    monkeypatch.setattr(download, "TIMEOUTS_S", (10, 0.3))
    server.faults[name] = [fault]
    fetch("mitdb", RECORDS, folder.parent)
    assert server.requests.count(name) > 1
    assert_complete(folder, origin)


def test_a_link_that_keeps_dropping_gets_there_without_a_byte_twice(server, origin, folder):
    server.faults["101.dat"] = ["dropped"] * 99
    fetch("mitdb", RECORDS, folder.parent)
    assert server.starts["101.dat"] == list(range(0, SIZE, 100))
    assert_complete(folder, origin)


def test_the_next_run_resumes(server, origin, folder):
    server.faults["101.dat"] = ["dropped", 404]
    with pytest.raises(InputError):
        fetch("mitdb", RECORDS, folder.parent)
    fetch("mitdb", RECORDS, folder.parent)
    assert server.starts["101.dat"] == [0, 100, 100]
    assert_complete(folder, origin)


@pytest.mark.parametrize(
    ("part", "ranges", "faults", "starts"),
    [
        pytest.param(lambda whole: whole[:50], False, [], [50], id="range ignored"),
        pytest.param(lambda whole: whole[:50], True, ["gzip"] * 2, [50, 0], id="compressed"),
        pytest.param(lambda _: b"wrong", True, [], [5, 0], id="corrupt"),
        pytest.param(lambda whole: whole + b"!", True, [], [SIZE + 1, 0], id="416"),
        pytest.param(lambda whole: whole, True, [], [], id="complete"),
        pytest.param(lambda _: b"", True, ["corrupt"], [0, 0], id="corrupt reply"),
    ],
)
def test_any_part_ends_as_the_right_file(server, origin, folder, part, ranges, faults, starts):
    (folder / "101.dat.part").write_bytes(part((origin / "101.dat").read_bytes()))
    server.ranges, server.faults["101.dat"] = ranges, list(faults)
    fetch("mitdb", RECORDS, folder.parent)
    assert server.starts["101.dat"] == starts
    assert_complete(folder, origin)


@pytest.mark.parametrize(
    ("fault", "cause", "most"),
    [
        ("dropped", "IncompleteRead", 10),
        ("hung up", "closed connection", 10),
        (503, "503", 10),
        ("corrupt", "SHA-256", 3),
        (404, "404", 1),
    ],
)
def test_a_lasting_fault_names_the_file_and_the_cause(server, servers, folder, fault, cause, most):
    server.ranges, server.faults["101.dat"] = False, [fault] * 99
    with pytest.raises(InputError, match=f"101.dat.*{cause}"):
        fetch("mitdb", RECORDS, folder.parent)
    assert server.requests.count("101.dat") <= most
    assert not (folder / "101.dat").exists()
    assert not (folder / RECEIPT).exists()
    assert not servers[1].requests  # the user chose the source


def test_a_failure_ends_the_waits_of_the_other_files(server, folder, monkeypatch):
    waiting, woken = threading.Event(), []

    def wait(self, _):
        waiting.set()
        woken.append(self._given_up.wait(30))

    monkeypatch.setattr(download.Server, "_wait", wait)
    server.faults["100.atr"] = [503]
    server.fault = lambda name: 404 if name == "100.dat" and waiting.wait(30) else None
    with pytest.raises(InputError, match=r"100\.dat.*404"):
        fetch("mitdb", RECORDS, folder.parent)
    assert woken == [True]


def test_the_mirror_is_left_alone_while_physionet_works(servers, folder):
    servers[0].faults["101.dat"] = [503]
    fetch("mitdb", RECORDS, folder.parent)
    assert not servers[1].requests


@pytest.mark.parametrize("after", [0, 20])
def test_the_mirror_takes_over_and_physionet_is_not_asked_again(servers, origin, folder, after):
    physionet = servers[0]
    physionet.fault = lambda _: 503 if len(physionet.requests) > after else None
    fetch("mitdb", MANY, folder.parent)
    assert_complete(folder, origin, MANY)
    assert len(set(physionet.requests)) <= after + 2 * FILES_AT_ONCE


@pytest.mark.parametrize("name", [CHECKSUMS, "101.dat"])
@pytest.mark.parametrize("fault", [404, "corrupt"])
def test_the_mirror_gives_a_file_that_physionet_cannot(servers, origin, folder, name, fault):
    servers[0].faults[name] = [fault] * 99
    fetch("mitdb", RECORDS, folder.parent)
    assert servers[1].requests == [name]
    assert_complete(folder, origin)


def test_when_both_fail_both_causes_are_named(servers, folder):
    servers[0].fault, servers[1].fault = lambda _: 503, lambda _: 403
    with pytest.raises(InputError, match=f"{servers[0].url}.*503.*{servers[1].url}.*403"):
        fetch("mitdb", RECORDS, folder.parent)


def test_an_unknown_record_or_source_is_named(origin, tmp_path, waits):
    with pytest.raises(InputError, match=r"999\.hea is not in"):
        fetch("mitdb", ("999",), tmp_path)
    with pytest.raises(InputError, match=r"nowhere/mitdb/1\.0\.0/SHA256SUMS"):
        fetch("mitdb", RECORDS, tmp_path, str(tmp_path / "nowhere"))
    with pytest.raises(InputError, match=r"127\.0\.0\.1:port"):
        fetch("mitdb", RECORDS, tmp_path, "http://127.0.0.1:port")
    assert not waits


def test_the_files_of_another_version_are_not_taken_for_this_one(mirror, tmp_path, monkeypatch):
    fetch("mitdb", RECORDS, tmp_path, str(mirror))
    monkeypatch.setitem(DATABASES, "mitdb", replace(DATABASES["mitdb"], version="2.0.0"))
    with pytest.raises(InputError, match=r"mitdb/2\.0\.0/SHA256SUMS"):
        fetch("mitdb", RECORDS, tmp_path, str(mirror))


def test_archives_are_checked_against_their_known_hashes_if_a_source_lists_none(
    tmp_path, monkeypatch
):
    name = "challenge-2017"
    origin = publish(tmp_path / "origin", name, DATABASES[name].files(("3",)))
    known = parse_checksums((origin / CHECKSUMS).read_text())
    (origin / CHECKSUMS).unlink()
    with pytest.raises(InputError, match="does not match its SHA-256"):
        fetch(name, ("3",), tmp_path)
    monkeypatch.setitem(DATABASES, name, replace(DATABASES[name], archives=known))
    fetch(name, ("3",), tmp_path)
    assert read_receipt(tmp_path / name) == known
