import json
import os
import threading
import time
import tty
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.error import HTTPError

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beatforge
from beatforge.monitor.sources import samples_in

FS = 100


def lines(signal):
    return [b"%d\r\n" % (512 + 200 * value) for value in signal]


def plug_in(link):
    """A pseudo-terminal under a fixed name, as a USB adapter has."""
    device, port = os.openpty()
    tty.setraw(port)
    link.unlink(missing_ok=True)
    link.symlink_to(os.ttyname(port))
    os.close(port)
    return os.fdopen(device, "wb")


def send(device, content):
    device.write(b"".join(content))
    device.flush()


@given(st.lists(st.integers(0, 700), max_size=9))
def test_garbled_lines_keep_their_places_however_bytes_arrive(cuts):
    text = b"1\r\n!\n\n3,4\n\xff\x005\n1e999\necg:-6.5\r" + b"7" * 600 + b"\n8"
    edges = [0, *sorted(cuts), None]
    chunks = [text[edges[i] : edges[i + 1]] for i in range(len(cuts) + 1)]
    found = np.concatenate(list(samples_in(chunks, -1)))
    np.testing.assert_array_equal(found, [1, np.nan, 4, np.nan, np.nan, -6.5, np.nan, 8])


def test_a_port_survives_garbling_and_unplugging_and_is_recorded(monitor, ecg, tmp_path):
    signal, beats = ecg(20, FS)
    content = lines(signal)
    content[beats[4] + 50] = b"5\xfe\x002\r\n"
    with plug_in(tmp_path / "port") as device:
        running = monitor("port", "--fs", FS)
        running.ask("record", "POST")
        send(device, content)
        running.until(lambda state: state["time_s"] == 20)
    state = running.until(lambda state: state["status"] == "unplugged")
    np.testing.assert_allclose([beat["sample"] for beat in state["beats"]], beats, atol=2)
    with plug_in(tmp_path / "port") as device:
        resumed_s = running.until(lambda state: state["status"] != "unplugged")["time_s"]
        send(device, content)
        state = running.until(lambda state: state["time_s"] == resumed_s + 20)
        assert 50 < state["heart_rate_bpm"] < 90
        running.stop()
    (header,) = tmp_path.glob("*.hea")
    saved = beatforge.read(header)
    assert saved.fs == FS
    assert saved.signal[:9].tolist() == list(map(int, content[:9]))
    assert np.isnan(saved.signal).sum() == 2 + (resumed_s - 20) * FS


def test_a_killed_monitor_leaves_a_readable_recording(monitor, ecg, tmp_path):
    running = monitor("-", "--fs", FS)
    running.ask("record", "POST")
    send(running.process.stdin, lines(ecg(5, FS)[0]))
    running.until(lambda state: state["recorded_s"] == 5)
    running.process.kill()
    assert len(beatforge.read(*tmp_path.glob("*.hea")).signal) == 5 * FS


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
        {"Host": "other.invalid"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_other_origins_are_refused(monitor, tmp_path, headers):
    running = monitor("-", "--fs", FS)
    assert running.url.startswith("http://127.0.0.1:")
    for request in (("state", "GET"), ("record", "POST")):
        with pytest.raises(HTTPError, match="403"):
            running.ask(*request, **headers)
    assert not list(tmp_path.iterdir())


def test_beats_outlast_a_failing_server_and_a_restart(monitor, ecg):
    received, codes = [], [500, 302]

    class Collector(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            code = codes.pop() if codes else 204
            received.extend(body["beats"] if code == 204 else [])
            self.send_response(code)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    signal, beats = ecg(20, FS)
    with HTTPServer(("127.0.0.1", 0), Collector, bind_and_activate=False) as server:
        server.server_bind()  # and refuses connections until it listens
        arguments = "-", "--fs", FS, "--post", f"http://127.0.0.1:{server.server_port}/"
        running = monitor(*arguments)
        send(running.process.stdin, lines(signal))
        running.until(lambda state: state["time_s"] == 20 and state["unsent"])
        assert f"{len(beats)} beats wait" in running.stop()

        server.server_activate()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        running = monitor(*arguments)
        running.until(lambda _: received)
        assert not running.stop()
        server.shutdown()
    np.testing.assert_allclose([beat["sample"] for beat in received], beats, atol=2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-"], "--fs"),
        (["-", "--fs", "5"], "too low"),
        (["absent", "--fs", "100"], "no such file"),
        (["-", "--fs", "100", "--post", "file:///beats"], "http or https"),
    ],
)
def test_bad_options_exit_2_with_one_message(sh, tmp_path, arguments, cause):
    (message,) = sh("beatforge", "monitor", *arguments, cwd=tmp_path, code=2).splitlines()
    assert cause in message


@pytest.mark.system
def test_the_page_shows_a_port_in_real_time_and_opens_the_report(monitor, page, ecg, tmp_path):
    from playwright.sync_api import expect

    content = lines(ecg(9, FS)[0])
    with plug_in(tmp_path / "port") as device:
        running = monitor("port", "--fs", FS)
        page.goto(running.url)
        page.get_by_role("button", name="Analyse").click()
        expect(page.get_by_role("alert")).to_contain_text("under a second")
        page.get_by_role("button", name="Record").click()
        running.until(lambda state: state["recorded_s"] == 0)
        for line in content:
            send(device, [line])
            time.sleep(1 / FS)
        expect(page.get_by_role("button", name="Stop (9 s)")).to_be_visible()
        assert 50 < int(page.locator("#rate").inner_text()) < 90
        assert page.locator("#labels text").all_text_contents().count("N") >= 4
        assert page.locator("#trace").get_attribute("d").count("L") == 9 * FS - 1
        page.get_by_role("button", name="Analyse").click()
        expect(page.locator("header")).to_contain_text("0:09 long", timeout=60_000)
    assert len(list(tmp_path.glob("ecg_*"))) == 6


def test_a_replayed_file_can_be_analysed_after_it_ends(monitor, ecg, tmp_path):
    signal, beats = ecg(20, FS)
    np.savetxt(tmp_path / "ecg.txt", signal, header="fs 100")
    running = monitor("ecg.txt", "--speed", 100, "--out", "out")
    assert len(running.until(lambda state: state["status"] == "ended")["beats"]) == len(beats)
    assert running.ask("analyse", "POST")["report"].endswith(".html")
    (summary,) = tmp_path.glob("out/*.summary.json")
    assert json.loads(summary.read_text())["beat_count"] == len(beats)
