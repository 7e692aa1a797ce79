"""A release's folder, as one who has nothing else would use it."""

import json
import re
import shutil
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest

from beatforge.analysis.release import SHIPPED, load_release
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.export.firmware.running import parse_events
from beatforge.pipeline.export.firmware.source import generate_library
from beatforge.pipeline.export.firmware.streams import checked_library
from beatforge.pipeline.export.manifest import describe_file
from beatforge.pipeline.export.vectors import make_vectors
from beatforge.runners.labels import POINTS

# Runs a script with every import of beatforge refused.
ALONE = (
    "import runpy, sys; sys.modules['beatforge'] = None;"
    "runpy.run_path(sys.argv.pop(1), None, '__main__')"
)


@pytest.fixture(scope="module")
def pulled(root, tmp_path_factory):
    folder, untracked = tmp_path_factory.mktemp("pull"), shutil.ignore_patterns(".snakemake*")
    return shutil.copytree(root / "results/release", folder / "release", ignore=untracked)


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """The shipped models, with the vectors that today's code makes."""
    folder = shutil.copytree(SHIPPED, tmp_path_factory.mktemp("fresh") / "release")
    for name, content in make_vectors(load_release()).items():
        write_atomically(folder / name, content)
    return folder


def by_the_contract(root, folder, runtime, case):
    command = sys.executable, "-c", ALONE, root / "tests/from_the_contract.py"
    return json.loads(subprocess.check_output([*command, folder, runtime, case]))


def expected(folder, case):
    return json.loads((folder / "vectors" / case / "summary.json").read_text())


@pytest.mark.parametrize("case", ["beats", "noisy"])
def test_the_contract_tells_how_to_make_each_tensor_and_each_answer(root, fresh, case):
    found = by_the_contract(root, fresh, "onnx", case)
    for role, values in found["inputs"].items():
        own = role if role == "ventricular" else case
        wanted = np.load(fresh / "vectors" / own / f"{role}.input.npy")
        assert np.abs(np.array(values) - wanted).mean() < 1e-3, role
    wanted = pd.read_csv(fresh / "vectors" / case / "beats.csv")
    assert len(wanted) > 40
    found_beats = pd.DataFrame(found["beats"])[wanted.columns]
    same = partial(pd.testing.assert_frame_equal, check_dtype=False, rtol=0)
    waves = list(POINTS)  # one that lies between two samples may be rounded to either
    same(found_beats[waves], wanted[waves], atol=1)
    assert (found_beats[waves] - wanted[waves]).abs().sum().sum() <= 2
    same(found_beats.drop(columns=waves), wanted.drop(columns=waves), atol=0.02)
    assert found["verdict"] == expected(fresh, case)["verdict"]
    assert found["episodes"] == expected(fresh, "ventricular")["episodes"] != []


@pytest.mark.parametrize("runtime", ["onnx", "litert"])
def test_the_pulled_folder_and_one_runtime_give_its_vectors_beats(root, pulled, runtime):
    found = pd.DataFrame(by_the_contract(root, pulled, runtime, "beats")["beats"])
    wanted = pd.read_csv(pulled / "vectors/beats/beats.csv")
    assert set(wanted["label"]) >= {"N", "V"}
    assert set(wanted["rhythm"]) == {"N", "AFIB"}
    assert found["sample"].tolist() == wanted["sample"].tolist()
    assert (found[["label", "rhythm"]] != wanted[["label", "rhythm"]]).sum().max() <= 1


def test_the_manifest_hashes_every_file(pulled, tmp_path):
    files = {p.relative_to(pulled).as_posix() for p in pulled.rglob("*") if p.is_file()}
    assert files == {"manifest.json", *load_release(pulled).files}
    assert files > {"README.md", "MODEL_CARD.md", "CONTRACT.md", "NOTICE.md", "LICENSE"}
    changed = shutil.copytree(pulled, tmp_path / "release")
    (changed / "vectors/beats/beats.csv").write_text("sample\n")
    with pytest.raises(InputError, match=r"beats\.csv does not match its hash"):
        load_release(changed)


def test_each_command_of_its_readme_runs_as_typed(pulled, require, sh):
    require("cc")
    readme = (pulled / "README.md").read_text()
    programs = re.findall(r"```python\n(.+?)```", readme, re.DOTALL)
    errors = [sh(sys.executable, "-c", each, cwd=pulled).split()[-1] for each in programs]
    assert [float(each) < 0.1 for each in errors] == [True, True]

    (commands,) = re.findall(r"```sh\n(.+?)```", readme, re.DOTALL)
    found = parse_events(sh("sh", "-ec", commands, cwd=pulled))
    wanted = parse_events((pulled / "vectors/beats/events.csv").read_text())
    assert sorted(each[:3] for each in found) == sorted(each[:3] for each in wanted)

    (command,) = re.findall(r"^    (beatforge .+)", readme, re.MULTILINE)
    sh("sh", "-c", command, cwd=pulled)
    report = pd.read_csv(next(pulled.parent.glob("report/*.beats.csv")))
    assert report["sample"].equals(pd.read_csv(pulled / "vectors/beats/beats.csv")["sample"])


def test_a_release_refuses_a_c_library_that_is_not_the_one_scored(tmp_path):
    release = load_release()
    files = {f"c/{name}": content for name, content in generate_library(release, 0.25).items()}
    built = {"files": [describe_file(*each) for each in files.items()], "qvat_k": 0.25}
    assert checked_library(release, built, tmp_path) == files
    with pytest.raises(InputError, match="the C library is not the one that"):
        checked_library(release, built | {"qvat_k": 0.3}, tmp_path)
