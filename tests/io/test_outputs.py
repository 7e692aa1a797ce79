"""An analysis replaces only its own outputs, of the same input and part, and all or none."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from beatforge.cli.main import app


@pytest.fixture
def analyze(ecg, tmp_path, monkeypatch):
    """Runs the command on a/ecg.npy, b/ecg.npy or c/ecg.npy, which last 10, 11 and 12 s."""
    monkeypatch.chdir(tmp_path)
    for length_s, name in enumerate("abc", 10):
        Path(name).mkdir()
        np.save(f"{name}/ecg.npy", ecg(length_s, 250)[0])
    return lambda *own: CliRunner().invoke(app, ["analyze", "--fs", "250", "--out", "out", *own])


def lengths_s():
    summaries = Path("out").glob("*.summary.json")
    return {n.name.split(".")[0]: json.loads(n.read_text())["duration_s"] for n in summaries}


def contents():
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}


def test_each_input_and_part_keeps_its_stem(analyze):
    for arguments in (["b/ecg.npy"], ["c/ecg.npy"], ["b/ecg.npy", "--start", "0:02"]):
        analyze(*arguments)
    analyze("a", "b", "c")
    analyze("b/ecg.npy", "--start", "2")
    assert lengths_s() == {"ecg": 11, "ecg-2": 12, "ecg-3": 9, "ecg-4": 10}
    assert pd.read_csv("out/summary.csv")["output"].tolist() == ["ecg-4", "ecg", "ecg-2"]


def test_another_recording_saved_over_the_first_does_not_take_its_results(analyze):
    analyze("a/ecg.npy")
    Path("b/ecg.npy").replace("a/ecg.npy")
    analyze("a/ecg.npy")
    assert lengths_s() == {"ecg": 10, "ecg-2": 11}


@pytest.mark.parametrize("runs_before", [0, 1])
def test_a_users_own_or_edited_table_is_kept(analyze, runs_before):
    Path("out").mkdir()
    for _ in range(runs_before):
        analyze("a/ecg.npy")
    Path("out/ecg.beats.csv").write_text("my own")
    before = contents()
    analyze("a/ecg.npy")
    assert contents().items() > before.items()
    assert lengths_s()["ecg-2"] == 10


def test_no_report_of_an_earlier_run_is_left(analyze):
    analyze("a/ecg.npy")
    analyze("a/ecg.npy", "--no-report")
    assert set(contents()) == {"ecg.beats.csv", "ecg.beat", "ecg.summary.json"}


@pytest.mark.parametrize("failing", range(8))
def test_a_failed_rerun_leaves_the_old_outputs(analyze, monkeypatch, failing):
    analyze("a/ecg.npy")
    before, calls, replace = contents(), iter(range(99)), Path.replace

    def fragile(source, target):
        if next(calls) == failing:
            raise OSError(28, "No space left on device")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fragile)
    assert analyze("a/ecg.npy", "--fs", "260").exit_code == 2
    assert contents() == before


def test_another_batchs_overview_is_kept(analyze):
    for folders in ("a", "b", "ac"):
        analyze(*folders)
    assert [len(pd.read_csv(f"out/summary{n}.csv")) for n in ("", "-2")] == [2, 1]
