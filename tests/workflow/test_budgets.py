"""From a budget to a small release with one command, on simulated records."""

import json
import re

import pandas as pd
import pytest

import beatforge
from beatforge.analysis.release import load_release
from beatforge.pipeline.export.firmware.running import BOARD_TOOLS, lacking

pytestmark = pytest.mark.system

BUDGET = {"flash_kb": 48, "ram_kb": 16, "million_instructions_per_s": 1.5}
SPACES = {
    "detector": {"network.channels": [[4, 8, 8, 8], [8, 8, 12, 16], [32, 48, 48, 64]]},
    "classifier": {"network.width": [8, 12, 64]},
}


@pytest.fixture
def write(small, tmp_path):
    def with_budget(budget):
        studies = {
            f"{name}_design": {"model": name, "release": "mine", "space": space}
            for name, space in SPACES.items()
        }
        studies["detector_design"] |= {"share": 0.7, "pruning": "halving"}
        mine = {"detector": "detector", "classifier": "classifier", "budget": budget}
        small(tmp_path, *SPACES, studies=studies, releases={"mine": mine})
        params = json.loads((tmp_path / "params.yaml").read_text())
        for name, model in params["models"].items():
            model |= {"tuned_by": f"{name}_design", "teacher": {"model": "shipped", "share": 0.5}}
        params["models"]["detector"]["training"]["examples_per_epoch"] = 480
        params["models"]["classifier"]["network"] |= {
            "channels": [8, 8, 8],
            "dilations": [1, 2],
            "width": 64,
        }
        (tmp_path / "params.yaml").write_text(json.dumps(params))

    return with_budget


def test_the_winners_become_a_release_that_keeps_to_the_budget(write, sh, ecg, tmp_path):
    write(BUDGET)
    sh("beatforge", "run", "results/release-mine", cwd=tmp_path)
    manifest = load_release(folder := tmp_path / "results/release-mine").manifest
    for name, space in SPACES.items():
        (key,), study = space, tmp_path / f"results/studies/{name}_design"
        designs, trials = (pd.read_csv(study / f"{each}.csv") for each in ("designs", "trials"))
        rejected = designs.dropna(subset="exceeds")[key].astype(str).tolist()
        assert rejected == [str(space[key][-1])]
        assert len(trials) == 2
        finals = pd.read_csv(study / "finals.csv")
        best = finals[key][finals["full"] == finals["full"].max()].astype(str).map(json.loads)
        assert manifest["models"][name]["params"]["network"][key.split(".")[1]] in best.tolist()
        assert (study / "budget.png").exists()
    assert all(manifest["firmware"]["predicted"][key] <= limit for key, limit in BUDGET.items())
    assert {"c/beatforge.c", "detector.int8.tflite", "MODEL_CARD.md"} <= {
        path.relative_to(folder).as_posix() for path in folder.rglob("*")
    }
    signal, beats = ecg(30)
    assert len(beatforge.analyze(signal, 360, folder).beats) == pytest.approx(len(beats), abs=8)
    if not lacking(BOARD_TOOLS):
        board, predicted = (
            manifest["firmware"]["scores"]["cortex_m4"],
            manifest["firmware"]["predicted"],
        )
        assert board["flash_bytes"] == pytest.approx(1000 * predicted["flash_kb"], rel=0.01)
        assert board["ram_bytes"] == pytest.approx(1000 * predicted["ram_kb"], rel=0.01)
    assert "Nothing to be done" in sh("beatforge", "run", "results/release-mine", cwd=tmp_path)
    sh("beatforge", "run", "report", cwd=tmp_path)
    assert "Of its 3 designs, 1 were over" in (tmp_path / "results/details/studies.md").read_text()


def test_a_budget_that_nothing_fits_is_refused_before_any_training(write, sh, tmp_path):
    write(BUDGET | {"flash_kb": 20})
    printed = sh("beatforge", "run", "results/release-mine", cwd=tmp_path, code=1)
    said = re.search(
        r"nothing fits its flash_kb. The smallest design found takes (\S+) KB", printed
    )
    assert 25 < float(said[1]) < 35
    assert not list(tmp_path.glob("**/*.ckpt"))
