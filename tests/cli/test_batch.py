import json
import os
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from beatforge.io.folders import recordings_in
from beatforge.io.overview import overview_path, write_overview
from beatforge.report.batch import attempt_in_parallel


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_batch_survives_a_bad_file_and_keeps_namesakes_apart(sh, write, ecg, tmp_path, jobs):
    write(tmp_path / "a/r", ecg(10)[0])
    write(tmp_path / "b/r", ecg(20)[0])
    (tmp_path / "b/=1+1.csv").write_text("no samples")
    files = "a/r", "a/r.dat", "=absent", "b"
    printed = sh(
        "beatforge", "analyze", *files, "--jobs", jobs, "--no-report", cwd=tmp_path, code=2
    )
    assert "2 of 4 analysed" in printed
    assert "Traceback" not in printed
    summaries = {p.name: json.loads(p.read_text())["duration_s"] for p in tmp_path.glob("*.json")}
    assert summaries == {"r.summary.json": 10, "r-2.summary.json": 20}
    assert not list(tmp_path.glob("*.html"))
    rows = pd.read_csv(tmp_path / "summary.csv")
    assert rows["file"].tolist() == ["a/r.dat", "'=absent", "b/=1+1.csv", "b/r.hea"]
    assert rows["error"].isna().tolist() == [True, False, False, True]
    assert rows.dropna(subset="output")[["output", "duration_s"]].to_numpy().tolist() == [
        ["r", 10],
        ["r-2", 20],
    ]
    assert rows["hrv_rmssd_ms"].notna().sum() == 2


def test_a_folder_that_holds_its_own_outputs_gives_the_same_again(sh, write, ecg, tmp_path):
    write(tmp_path / "r", ecg(10)[0])
    np.savetxt(tmp_path / "summary.csv", ecg(10)[0], header="fs 360")
    before, listings = (tmp_path / "summary.csv").read_text(), []
    for _ in range(2):
        assert "2 of 2 analysed" in sh("beatforge", "analyze", ".", cwd=tmp_path)
        listings.append(sorted(tmp_path.iterdir()))
    assert listings[0] == listings[1]
    assert (tmp_path / "summary.csv").read_text() == before
    assert len(pd.read_csv(tmp_path / "summary-2.csv")) == 2


def test_which_files_of_a_folder_are_recordings(tmp_path):
    files = {
        "in/long.hea": "# a note\nlong/2 1 250 20\npart 10\n~ 10",
        "in/part.hea": "part 1 250 10\nsamples.dat 16",
        "IM0001": " " * 128 + "DICM",
        **dict.fromkeys(
            ("in/samples.dat", "in/long.atr", "a.EDF", "b.tsv.gz", "b.json", "c.json"), ""
        ),
        **dict.fromkeys(("README.txt", "._a.EDF", ".git/d.csv"), ""),
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content)
    found, skipped = ([path.name for path in paths] for paths in recordings_in([tmp_path]))
    assert found == ["IM0001", "a.EDF", "b.tsv.gz", "c.json", "long.hea"]
    assert skipped == ["README.txt", "long.atr"]


def test_a_linked_folder_is_searched_once(tmp_path):
    for folder in ("top", "elsewhere"):
        (tmp_path / folder).mkdir()
    (tmp_path / "elsewhere/a.edf").touch()
    (tmp_path / "top/link").symlink_to("../elsewhere")
    (tmp_path / "elsewhere/back").symlink_to("../top")
    assert recordings_in([tmp_path / "top"]) == ([tmp_path / "top/link/a.edf"], [])


def test_an_empty_folder_is_refused(sh, tmp_path):
    assert "holds no recording" in sh("beatforge", "analyze", tmp_path, cwd=tmp_path, code=2)


@pytest.mark.parametrize("text", ["=1", "+1", "-a", "@a", "\t=1", " =1", "\r=1"])
def test_text_stays_text_and_numbers_stay_numbers(tmp_path, text):
    write_overview(path := overview_path(tmp_path, []), [{"file": text, "figure": -1.5}])
    assert pd.read_csv(path).loc[0, ["file", "figure"]].tolist() == [f"'{text}", -1.5]


def fragile(file, _):
    if file.name == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    return {"share": 1 / int(file.name)}


def test_a_killed_or_failing_worker_costs_one_file(root, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.syspath_prepend(root)  # where the workers find `fragile`
    stems = {Path(name): Path() for name in ("1", "killed", "0", "2", "4")}
    outcomes = {each.file.name: each for each in attempt_in_parallel(fragile, stems, 2)}
    assert "was killed" in outcomes.pop("killed").error
    assert "ZeroDivisionError" in outcomes.pop("0").error
    assert {name: each.summary["share"] for name, each in outcomes.items()} == {
        "1": 1,
        "2": 0.5,
        "4": 0.25,
    }
