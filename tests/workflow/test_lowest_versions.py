"""The base install, with each dependency at the lowest version that pyproject.toml allows."""

import json
import sys
import tomllib

import edfio
import numpy as np
import pandas as pd
import pytest
import wfdb
from packaging.requirements import Requirement

pytestmark = pytest.mark.system

FS = 360
NEAR = 7  # samples, or 20 ms
STREAM = """
import json, sys
import numpy as np
import beatforge

stream = beatforge.Stream(fs=int(sys.argv[1]))
tables = [stream.push(chunk) for chunk in np.array_split(np.load("ecg.npy"), 50)]
samples = [int(sample) for table in [*tables, stream.flush()] for sample in table["sample"]]
with open("samples.json", "w") as file:
    json.dump(samples, file)
"""


def at_floor(dependency):
    requirement = Requirement(dependency)
    floors = [each.version for each in requirement.specifier if each.operator == ">="]
    assert floors, f"{dependency} has no lower bound"
    return f"{requirement.name}=={floors[0]}"


@pytest.fixture(scope="module")
def lowest(root, sh, tmp_path_factory):
    """Runs a program of a fresh environment, which sees neither the checkout nor our packages."""
    folder = tmp_path_factory.mktemp("lowest")
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]

    def run(program, *arguments, **options):
        return sh(folder / "bin" / program, *arguments, env={"PYTHONPATH": ""}, **options)

    if sys.version_info[:2] != (3, 11):
        pytest.skip("the lowest versions have no wheels for later Pythons; use 3.11")
    sh(sys.executable, "-m", "venv", folder)
    run("pip", "install", "--no-compile", root, *map(at_floor, project["dependencies"]))
    return run


def write(path, signal):
    table = pd.DataFrame({"time": np.arange(len(signal)) / FS, "ECG": signal})
    match path.suffix:
        case ".csv":
            table.to_csv(path, index=False)
        case ".xlsx":
            table.to_excel(path, index=False)
        case ".npy":
            np.save(path, signal)
        case ".edf":
            lead = edfio.EdfSignal(signal, FS, label="ECG", physical_dimension="mV")
            edfio.Edf([lead], annotations=[]).write(path)
            # Beats as discontinuous, so that the reader has to look for gaps.
            path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D", 1))
        case ".hea":
            storage = {"fmt": ["16"], "write_dir": str(path.parent)}
            wfdb.wrsamp(path.stem, FS, ["mV"], ["ECG"], signal[:, None], **storage)


def test_the_help_lists_the_commands_and_their_options(lowest):
    assert "analyze" in lowest("beatforge", "--help")
    assert "Sampling rate" in lowest("beatforge", "analyze", "--help")


def test_a_missing_argument_is_explained(lowest):
    assert "Missing argument" in lowest("beatforge", "analyze", code=2)


@pytest.mark.parametrize("suffix", [".csv", ".edf", ".xlsx", ".npy", ".hea"])
def test_each_format_is_analysed(lowest, ecg, tmp_path, suffix):
    signal, beats = ecg()
    path = tmp_path / f"ecg{suffix}"
    write(path, signal)
    rate = ["--fs", FS] if suffix == ".npy" else []  # the others hold theirs
    assert f"{len(beats)} beats" in lowest("beatforge", "analyze", path, *rate, cwd=tmp_path)

    table = pd.read_csv(tmp_path / "ecg.beats.csv")
    assert np.abs(table["sample"] - beats).max() <= NEAR
    assert wfdb.rdann(str(tmp_path / "ecg"), "beat").sample.tolist() == table["sample"].tolist()
    assert json.loads((tmp_path / "ecg.summary.json").read_text())["fs"] == pytest.approx(FS)
    assert "<svg" in (tmp_path / "ecg.html").read_text()


def test_a_stream_finds_the_beats(lowest, ecg, tmp_path):
    signal, beats = ecg()
    write(tmp_path / "ecg.npy", signal)
    lowest("python", "-c", STREAM, FS, cwd=tmp_path)
    assert json.loads((tmp_path / "samples.json").read_text()) == pytest.approx(beats, abs=NEAR)
