import json
import os
import re
import termios
import threading
import time
import tty
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.error import HTTPError
from urllib.request import urlopen

import numpy as np
import pytest
import wfdb
from drawn_hearts import draw, rhythm
from hypothesis import given
from hypothesis import strategies as st

import beatforge
from beatforge.monitor.pace import Pace
from beatforge.monitor.recorder import Recorder
from beatforge.monitor.sources import open_source, samples_in

FS = 100


@pytest.fixture
def monitor(serve):
    return partial(serve, "monitor")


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


@pytest.mark.parametrize("pattern", ["{1}", "{0};{1}", "{0}\t{1}", "{0}, {1}", "ecg:{1}"])
@pytest.mark.parametrize("offset", [0, 1.65, 512])
def test_a_decimal_comma_keeps_the_sign_and_the_whole_part(ecg, pattern, offset):
    values = (offset + ecg(5, FS)[0] * (200 if offset > 9 else 1)).round(3)
    rows = (pattern.format(at, f"{each:.3f}".replace(".", ",")) for at, each in enumerate(values))
    found = np.concatenate(list(samples_in((f"{row}\n".encode() for row in rows), -1)))
    np.testing.assert_allclose(found, values)


def test_a_time_and_a_count_are_two_values(ecg):
    counts = np.rint(512 + 200 * ecg(5, FS)[0])
    rows = [b"%d,%d\n" % (10 * at, each) for at, each in enumerate(counts)]
    np.testing.assert_array_equal(np.concatenate(list(samples_in(rows, -1))), counts)


@pytest.mark.parametrize("size", [1e-3, 1, 4e6, 1e9])
def test_a_record_fits_its_gain_to_samples_that_come_later(ecg, tmp_path, size):
    signal, recorder = (
        np.r_[np.zeros(200), size * (1 + ecg(5, FS)[0] / 3)],
        Recorder(tmp_path, FS, ""),
    )
    for start in range(0, len(signal), 10):
        recorder.add(signal[start : start + 10], signal[: start + 10][-FS:])
    recorder.close()
    np.testing.assert_allclose(beatforge.read(recorder.path).signal, signal, rtol=1e-5)


def test_the_record_and_its_report_outlast_later_samples_and_a_restart(monitor, ecg, tmp_path):
    def length_s(running):
        report = running.ask("analyse", "POST")["report"]
        summary = tmp_path / report.removeprefix("/reports/").replace(".html", ".summary.json")
        return json.loads(summary.read_text())["duration_s"], report

    running = monitor("-", "--fs", FS)
    for end_s in (5, 10):
        running.ask("record", "POST")
        send(running.process.stdin, lines(ecg(5, FS)[0]))
        running.until(lambda state, end_s=end_s: state["time_s"] == end_s)
    (first_s, report), again = length_s(running), length_s(running)
    running.stop()
    running = monitor("-", "--fs", FS)
    with urlopen(running.url + report[1:]) as answer:
        assert b"0:05 long" in answer.read()
    assert (first_s, report) == again == length_s(running)


def test_the_rate_leaves_out_time_without_beats_and_ends_with_the_source(monitor, ecg):
    content, running = lines(draw(9, rhythm(0, 9, 80))), monitor("-", "--fs", 250)
    send(running.process.stdin, [*content, *[b"!\n"] * 1000, *content[:1500]])
    assert running.until(lambda state: state["time_s"] == 19)["heart_rate_bpm"] in (79, 80, 81)
    running.process.stdin.close()
    assert running.until(lambda state: state["status"] == "ended")["heart_rate_bpm"] is None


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
    stored = wfdb.rdrecord(header.with_suffix(""), physical=False)
    assert stored.checksum[0] % 2**16 == stored.d_signal.sum() % 2**16 != 0
    assert stored.init_value == stored.d_signal[0].tolist()


@pytest.mark.parametrize(
    ("true_fs", "warns", "withholds"),
    [
        (250, False, False),
        (225, True, False),
        (192, True, True),
        (500, True, False),
        (9000, False, False),
    ],
)
def test_the_true_rate_is_measured_through_a_backlog_jitter_and_a_silence(
    true_fs, warns, withholds
):
    pace, jitter_s = Pace(250), np.random.default_rng(0).uniform(0, 0.03, 200)
    for began_s in (0, 20):
        pace.add(9000, began_s)
        pace.add(9000, began_s + 0.01)
        assert pace.measured_fs is None
        for tick in range(1, 200):
            pace.add(
                tick * true_fs // 25 - (tick - 1) * true_fs // 25,
                began_s + tick / 25 + jitter_s[tick],
            )
        assert pace.measured_fs == pytest.approx(true_fs, rel=0.01)
        assert (bool(pace.warning), pace.is_far_too_slow) == (warns, withholds)


def test_a_port_that_is_too_slow_gives_a_warning_and_no_heart_rate(monitor, ecg, tmp_path):
    content = lines(ecg(40, 250)[0])
    with plug_in(tmp_path / "port") as device:
        running = monitor("port", "--fs", 250)
        send(device, content[:2500])
        running.until(lambda state: state["heart_rate_bpm"])
        for start in range(2500, len(content), 8):
            send(device, content[start : start + 8])
            time.sleep(0.05)
            if (state := running.ask("state"))["warning"] and state["measured_fs"] < 200:
                break
        assert "not the 250 of --fs" in state["warning"]
        assert state["heart_rate_bpm"] is None
        assert running.stop().count("samples arrive a second") == 1


def test_a_port_is_not_shared_with_a_second_monitor(monitor, sh, tmp_path):
    with plug_in(tmp_path / "port"):
        monitor("port", "--fs", FS)
        refusal = sh("beatforge", "monitor", "port", "--fs", FS, cwd=tmp_path, code=2)
    assert "another program has it open" in refusal


def test_a_port_that_fails_in_termios_is_waited_for(monkeypatch, tmp_path):
    def fail(*_):
        raise termios.error(5, "Input/output error")

    with plug_in(tmp_path / "port"):
        events = open_source(str(tmp_path / "port"), FS, None, 9600, 1).events
        assert next(events) == "running"
    assert next(events) == "unplugged"
    with plug_in(tmp_path / "port"):
        with monkeypatch.context() as patch:
            patch.setattr(termios, "tcflush", fail)  # as when it goes while it is being opened
            assert next(events) == "unplugged"
        assert next(events) == "running"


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
def test_asystole_is_a_banner_that_outlasts_it(monitor, page, ecg):
    from playwright.sync_api import expect

    signal = ecg(12, FS)[0]
    running = monitor("-", "--fs", FS)
    page.goto(running.url)
    banner = "Asystole, or a loose electrode, detected by the model"
    for samples, text in (
        (np.append(signal, [signal[-1]] * 7 * FS), ""),
        (signal[: 5 * FS], " (ended)"),
    ):
        running.process.stdin.write(b"".join(lines(samples)))
        running.process.stdin.flush()
        expect(page.locator("#alarms p").first).to_have_text(banner + text, timeout=30_000)
    running.stop()
    page.get_by_role("button", name="Record").click()
    expect(page.get_by_role("alert")).to_have_text("the monitor is not running")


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
        began = time.monotonic()
        for index, line in enumerate(content):
            time.sleep(max(began + index / FS - time.monotonic(), 0))
            send(device, [line])
        expect(page.get_by_role("button", name="Stop (9 s)")).to_be_visible()
        assert 50 < int(page.locator("#rate").inner_text()) < 90
        expect(page.locator("#caption")).to_contain_text(re.compile(r"9600 baud.*\d units high"))
        assert page.locator("#labels text").all_text_contents().count("N") >= 4
        assert page.locator("#trace").get_attribute("d").count("L") == 9 * FS - 1
        page.get_by_role("button", name="Freeze").click()
        send(device, content[:FS])
        expect(page.get_by_role("button", name="Stop (10 s)")).to_be_visible()
        assert page.locator("#trace").get_attribute("d").count("L") == 9 * FS - 1
        page.get_by_role("button", name="Analyse").click()
        expect(page.locator("header")).to_contain_text("0:09 long", timeout=60_000)  # as frozen
    assert len(list(tmp_path.glob("ecg_*_shown.*"))) == 6


def test_a_replayed_file_can_be_analysed_after_it_ends(monitor, ecg, tmp_path):
    signal, beats = ecg(20, FS)
    np.savetxt(tmp_path / "ecg.txt", signal, header="fs 100")
    running = monitor("ecg.txt", "--speed", 100, "--out", "out")
    assert len(running.until(lambda state: state["status"] == "ended")["beats"]) == len(beats)
    assert running.ask("analyse", "POST")["report"].endswith(".html")
    (summary,) = tmp_path.glob("out/*.summary.json")
    assert json.loads(summary.read_text())["beat_count"] == len(beats)
