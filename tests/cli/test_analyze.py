import json

import numpy as np
import pandas as pd
import pytest
import wfdb


def write(path, signal):
    path.parent.mkdir(exist_ok=True)
    storage = {"fmt": ["16"], "adc_gain": [1000], "baseline": [0], "write_dir": str(path.parent)}
    wfdb.wrsamp(path.name, 360, ["mV"], ["II"], signal[:, None], **storage)
    return path


def test_the_three_outputs_agree_and_no_interval_spans_a_gap(sh, ecg, tmp_path):
    signal, beats = ecg()
    signal[beats[9] + 120 : beats[15] - 120] = np.nan
    beats = np.delete(beats, range(10, 15))
    printed = sh("beatforge", "analyze", write(tmp_path / "r", signal), "--out", tmp_path / "out")

    table = pd.read_csv(tmp_path / "out/r.beats.csv")
    assert np.abs(table["sample"] - beats).max() <= 7
    assert table.index[table["rr_ms"].isna()].tolist() == [0, 10]
    marks = wfdb.rdann(str(tmp_path / "out/r"), "beat")
    assert marks.sample.tolist() == table["sample"].tolist()
    assert marks.symbol == table["label"].tolist()
    assert len(set(marks.symbol)) > 1
    summary = json.loads((tmp_path / "out/r.summary.json").read_text())
    assert (summary["fs"], summary["duration_s"], summary["beat_count"]) == (360, 30, len(beats))
    rr_s = np.delete(np.diff(beats), 9).mean() / 360
    assert summary["heart_rate_bpm"] == pytest.approx(60 / rr_s, abs=0.1)
    assert "lead II, 360 Hz" in printed


def test_no_beats_give_a_warning_and_valid_outputs(sh, tmp_path):
    assert "no beats" in sh(
        "beatforge", "analyze", write(tmp_path / "r", np.zeros(999)), cwd=tmp_path
    )
    assert pd.read_csv(tmp_path / "r.beats.csv").empty
    assert not len(wfdb.rdann(str(tmp_path / "r"), "beat").sample)


def test_a_batch_survives_a_bad_file_and_keeps_namesakes_apart(sh, ecg, tmp_path):
    first, second = write(tmp_path / "a/r", ecg(10)[0]), write(tmp_path / "b/r", ecg(20)[0])
    files = [first, f"{first}.dat", "absent", second]
    printed = sh("beatforge", "analyze", *files, cwd=tmp_path, code=2)
    assert "absent" in printed
    assert "Traceback" not in printed
    summaries = {p.name: json.loads(p.read_text())["duration_s"] for p in tmp_path.glob("*.json")}
    assert summaries == {"r.summary.json": 10, "r-2.summary.json": 20}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--fs", "10"], "too low"),
        (["--release", "x"], "not a release"),
        (["--out", "r.dat"], "r.dat"),
    ],
)
def test_bad_options_exit_2_with_one_message(sh, ecg, tmp_path, options, cause):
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


def test_a_terminal_gets_a_progress_bar(sh, ecg, tmp_path):
    arguments = ["beatforge", "analyze", write(tmp_path / "r", ecg()[0])]
    assert "marking waves" in sh(*arguments, cwd=tmp_path, env={"TTY_COMPATIBLE": "1"})
    assert "marking waves" not in sh(*arguments, cwd=tmp_path)
