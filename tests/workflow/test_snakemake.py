"""Real runs of `beatforge run`, on simulated data."""

import json
import os
import re
import shutil

import pandas as pd
import pytest

import beatforge
from beatforge.analysis.release import load_release

DEMO = ("beatforge", "run", "--preset", "demo", "--dir")


@pytest.fixture(scope="module")
def finished(sh, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    sh(*DEMO, folder)
    return folder


def planned(sh, folder):
    """The outputs that a run would make."""
    printed = sh("beatforge", "run", "--dir", folder, "--", "--dry-run")
    return set(re.findall(r"^    output: ([^,\n]+)", printed, re.MULTILINE))


def test_the_demo_makes_a_working_release_labelled_simulated(finished, ecg):
    manifest = load_release(finished / "results/release").manifest
    assert manifest["simulated"]
    scores = {name: model["scores"] for name, model in manifest["models"].items()}
    for name in ("detector", "bilstm", "qvat", "qvat_search_back"):
        assert scores.pop(name)["mitdb"]["f1"] > 90
    assert scores.pop("classifier")["mitdb"]["V"]["f1"] > 80
    assert scores.pop("delineator")["ludb"]["f1"] > 80
    assert scores.pop("convbilstm")["unseen_patients"]["mean_f1"] > 50
    assert set(scores) == {"cnn_1d", "spectrogram", "spectrogram_non_qrs"}  # none split by beat
    for metrics in finished.glob("results/**/metrics.json"):
        assert json.loads(metrics.read_text())["simulated"]
    lead, beats = ecg()
    assert beatforge.analyze(lead, 360, finished / "results/release").beats["label"].count() == len(
        beats
    )
    assert len(pd.read_csv(finished / "results/studies/autoencoder_depth/trials.csv")) == 3


def test_the_report_is_self_contained_and_says_simulated(finished):
    page = (finished / "results/report.html").read_text()
    assert "Every figure here is simulated" in page
    assert {source[:10] for source in re.findall(r'src="(.+?)"', page)} == {"data:image"}
    f1 = load_release(finished / "results/release").manifest["models"]["qvat"]["scores"]["mitdb"][
        "f1"
    ]
    assert f"| `qvat` | {f1:.2f} |" in (finished / "docs/results.md").read_text()


def test_a_second_run_does_nothing(sh, finished):
    assert "Nothing to be done" in sh(*DEMO, finished)


@pytest.mark.parametrize("cloned", [False, True])
def test_one_models_setting_reruns_that_model_and_what_follows(sh, finished, tmp_path, cloned):
    folder = tmp_path / "copy"
    if cloned:  # with neither Snakemake's records nor the file times
        shutil.copytree(finished, folder, ignore=shutil.ignore_patterns(".snakemake*", "work"))
        for age, path in enumerate(sorted(folder.glob("results/**/*"), reverse=True)):
            os.utime(path, (1e9 - age, 1e9 - age))
    else:
        shutil.copytree(finished, folder)
    params = json.loads((finished / "work/params.json").read_text())
    params["models"]["qvat_search_back"]["k_grid"] = [0.3]
    (folder / "params.yaml").write_text(json.dumps(params))
    own = {
        f"results/models/qvat_search_back/{step}" for step in ("training", "export", "evaluation")
    }
    assert planned(sh, folder) == own | {
        "results/detection",
        "results/release",
        "results/report.html",
    }


def test_a_lost_data_file_is_fetched_again_and_nothing_retrains(sh, finished):
    (finished / "data/svdb/801.dat").unlink()
    shutil.rmtree(finished / "results/detection")
    assert "train_model" not in sh(*DEMO, finished)
    assert (finished / "results/detection").exists()
    assert (finished / "data/svdb/801.dat").exists()


def test_real_and_simulated_runs_never_share_a_folder(sh, finished, tmp_path):
    (tmp_path / "results").mkdir()
    assert "holds real" in sh(*DEMO, tmp_path, code=2)
    assert "holds a simulated" in sh("beatforge", "run", "--dir", finished, "--source", ".", code=2)


def test_a_bad_source_names_the_file(sh, tmp_path):
    printed = sh("beatforge", "run", "fetch", "--source", "nowhere", cwd=tmp_path, code=1)
    assert re.search(rf"could not fetch {tmp_path}/nowhere/\w+/[\d.]+/SHA256SUMS.txt", printed)


def test_the_paper_preset_plans_every_model(sh, tmp_path):
    printed = sh("beatforge", "run", "--preset", "paper", "--", "-n", cwd=tmp_path)
    assert re.search(r"train_model +23", printed)
    assert [path.name for path in tmp_path.iterdir()] == ["runs"]
