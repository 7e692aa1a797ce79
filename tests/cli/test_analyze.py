import json
import re
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from beatforge.cli.main import app
from beatforge.report.clock import Clock, seconds


def test_the_three_outputs_agree_and_no_interval_spans_a_gap(sh, write, ecg, tmp_path):
    signal, beats = ecg()
    signal[beats[9] + 120 : beats[15] - 120] = np.nan
    beats = np.delete(beats, range(10, 15))
    printed = sh("beatforge", "analyze", write(tmp_path / "r", signal), "--out", tmp_path / "out")

    table = pd.read_csv(tmp_path / "out/r.beats.csv")
    assert np.abs(table["sample"] - beats).max() <= 7
    assert table.index[table["rr_ms"].isna()].tolist() == [0, 10]
    marks = wfdb.rdann(str(tmp_path / "out/r"), "beat")
    assert marks.symbol[10:12] == ["~", "~"]
    assert np.delete(marks.sample, [10, 11]).tolist() == table["sample"].tolist()
    assert np.delete(marks.symbol, [10, 11]).tolist() == table["label"].tolist()
    assert len(set(marks.symbol)) > 1
    summary = json.loads((tmp_path / "out/r.summary.json").read_text())
    assert (summary["fs"], summary["duration_s"], summary["beat_count"]) == (360, 30, len(beats))
    rr_s = np.delete(np.diff(beats), 9).mean() / 360
    assert summary["heart_rate_bpm"] == pytest.approx(60 / rr_s, abs=0.1)
    assert "lead II, 360 Hz" in printed


def test_no_beats_give_a_warning_and_valid_outputs(sh, write, tmp_path):
    assert "no beats" in sh(
        "beatforge", "analyze", write(tmp_path / "r", np.zeros(999)), cwd=tmp_path
    )
    assert pd.read_csv(tmp_path / "r.beats.csv").empty
    assert not len(wfdb.rdann(str(tmp_path / "r"), "beat").sample)


def test_a_part_keeps_the_times_of_its_file(sh, write, ecg, tmp_path):
    signal, beats = ecg(90)
    signal[360 * 50 : 360 * 55] = np.nan
    sh(
        "beatforge",
        "analyze",
        write(tmp_path / "r", signal),
        "--start",
        "0:40",
        "--end",
        "1m10",
        cwd=tmp_path,
    )
    inside = beats[(beats > 360 * 40) & (beats < 360 * 70) & np.isfinite(signal[beats])]
    table = pd.read_csv(tmp_path / "r.beats.csv")
    np.testing.assert_allclose(table["sample"], inside, atol=7)
    assert (table["sample"] - table["qrs_on"]).dropna().between(0, 60).all()
    summary = json.loads((tmp_path / "r.summary.json").read_text())
    assert (summary["start_s"], summary["duration_s"]) == (40, 30)
    assert summary["unusable"] == [{"start_s": 50, "end_s": 55, "reason": "missing"}]


@pytest.mark.parametrize(
    ("text", "wanted_s"),
    [
        ("90", 90),
        ("1.5s", 1.5),
        ("1:30", 90),
        ("90:00", 5400),
        ("2:01:30.5", 7290.5),
        ("1h30m", 5400),
        (".5h", 1800),
    ],
)
def test_times(text, wanted_s):
    assert seconds(text) == wanted_s


@given(st.times(), st.floats(0, 14 * 86400))
def test_a_time_that_the_report_shows_is_read_as_that_moment(began, at_s):
    for clock in (Clock(None), Clock(datetime.combine(date(2030, 1, 5), began))):
        assert clock.seconds(clock(at_s)) == pytest.approx(at_s, abs=1)
        assert clock.seconds("2:01:30") == 7290


def test_all_leads_are_used_and_named(sh, write, ecg, tmp_path):
    signal, beats = ecg(60)
    halves = np.where(np.arange(len(signal))[:, None] // (30 * 360) == [0, 1], signal[:, None], 0)
    printed = sh(
        "beatforge", "analyze", write(tmp_path / "r", halves), "--lead", "all", cwd=tmp_path
    )
    assert f"{len(beats)} beats" in printed
    assert "lead II, V1" in printed
    assert ">V1</span>" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--fs", "10"], "too low"),
        (["--release", "x"], "not a release"),
        (["--out", "r.dat"], "r.dat"),
        (["--start", "soon"], "no time"),
        (["--start", "-1"], "no time"),
        (["--start", "1m"], "it ends at 30 s"),
        (["--start", "9", "--end", "0:08"], "not after"),
    ],
)
def test_bad_options_exit_2_with_one_message(sh, write, ecg, tmp_path, options, cause):
    write(tmp_path / "r", ecg()[0])
    (message,) = sh("beatforge", "analyze", "r", *options, cwd=tmp_path, code=2).splitlines()
    assert cause in message


def test_an_input_is_never_overwritten(sh, ecg, tmp_path):
    content = "fs 360\n" + "\n".join(map(str, ecg(10)[0].round(3)))
    for name in ("a.csv", "a.beats.csv"):
        (tmp_path / name).write_text(content)
    sh("beatforge", "analyze", "a.csv", "a.beats.csv", cwd=tmp_path)
    assert (tmp_path / "a.beats.csv").read_text() == content
    assert {path.name for path in tmp_path.glob("*.html")} == {"a-2.html", "a.beats.html"}


def test_a_terminal_gets_a_progress_bar(sh, write, ecg, tmp_path):
    arguments = ["beatforge", "analyze", write(tmp_path / "r", ecg()[0])]
    assert "marking waves" in sh(*arguments, cwd=tmp_path, env={"TTY_COMPATIBLE": "1"})
    assert "marking waves" not in sh(*arguments, cwd=tmp_path)


@pytest.mark.usefixtures("plain_rhythm_models")
def test_fibrillation_is_named_as_the_models_finding(episodes_ecg, tmp_path):
    np.save(tmp_path / "a.npy", episodes_ecg)
    arguments = ["analyze", str(tmp_path / "a.npy"), "--fs", "250", "--out", str(tmp_path)]
    printed = CliRunner().invoke(app, arguments).output
    assert re.search(r"ventricular fibrillation detected by the model \((19|2\d) s\)", printed)
    assert re.search(r"atrial fibrillation detected by the model \(\d+ s, burden 3\d.\d%", printed)
