"""Real runs of `beatforge run`, on simulated data."""

import json
import os
import pickle
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import torch

import beatforge
from beatforge.analysis.release import load_release
from beatforge.io.kinds import record_path
from beatforge.io.labels import file_of, read_labels
from beatforge.pipeline import dataset, load_model
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.training.examples import WithTeacher
from beatforge.runners.runtime import load_network

pytestmark = pytest.mark.system

DEMO = ("beatforge", "run", "--preset", "demo", "--dir")


@pytest.fixture(scope="module")
def finished(sh, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    (folder / "printed.txt").write_text(sh(*DEMO, folder))
    return folder


def planned(sh, folder, *options):
    """The outputs that a run would make."""
    printed = sh("beatforge", "run", "--dir", folder, "--", "--dry-run", *options)
    assert "Test scores" not in printed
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
    assert scores.pop("timing")["afdb"]["f1"] > 60
    assert scores.pop("rhythm")["fibrillation"]["mitdb"]["f1"] > 60
    assert scores.pop("strip")["challenge-2017"]["f1"] > 50
    assert scores.pop("ventricular")["cudb_and_vfdb"]["f1"] > 80
    assert set(scores) == {"cnn_1d", "spectrogram", "spectrogram_non_qrs"}  # none split by beat
    for metrics in finished.glob("results/**/metrics.json"):
        assert json.loads(metrics.read_text())["simulated"]
    lead, beats = ecg()
    assert beatforge.analyze(lead, 360, finished / "results/release").beats["label"].count() == len(
        beats
    )
    assert len(pd.read_csv(finished / "results/studies/autoencoder_depth/trials.csv")) == 3


@pytest.mark.parametrize("model", ["detector", "delineator", "rhythm", "strip", "ventricular"])
def test_examples_and_a_teacher_can_be_sent_to_a_spawned_worker(finished, model):
    examples = dataset(finished, model, "validation")
    teacher = load_network(load_release(finished / "results/release").build(model))
    sent = pickle.loads(pickle.dumps(WithTeacher(examples, teacher)))
    in_floats = load_model(finished, model)(torch.from_numpy(examples[0]["input"][None]))[0]
    assert np.corrcoef(sent[0]["teacher_output"].ravel(), in_floats.detach().ravel())[0, 1] > 0.9


def test_every_page_says_simulated(finished):
    for page in (finished / "results/report.html", *finished.glob("results/details/[!.]*")):
        assert "Every figure here is simulated" in page.read_text()
    scores = load_release(finished / "results/release").manifest["models"]["qvat"]["scores"][
        "mitdb"
    ]
    row = "| `qvat` | {:.2f} ({:.2f} to {:.2f}) |".format(scores["f1"], *scores["f1_interval"])
    assert row in (finished / "results/details/detection.md").read_text()


def test_every_evaluation_has_its_errors_as_a_page_and_a_table(finished):
    for folder in finished.glob("results/models/*/evaluation"):
        assert "learning.png" in (folder / "errors.html").read_text()
        for name in read_labels(folder / "errors.csv")["file"].unique():
            assert "challenge-2017" in name or record_path(file_of(folder / "errors.csv", name))
    folder = finished / "results/models/qvat/evaluation"
    scores = json.loads((folder / "metrics.json").read_text())
    wrong = sum(scores[name][kind] for name in ("mitdb", "svdb") for kind in ("fp", "fn"))
    assert len(read_labels(folder / "errors.csv")) == wrong


def test_the_run_shows_its_jobs_and_ends_with_the_scores_and_the_report(finished):
    printed = (finished / "printed.txt").read_text()
    remaining = re.findall(r"^done .+; (\d+) of (\d+) jobs remain", printed, re.MULTILINE)
    assert remaining[-1] == ("0", str(len(remaining)))
    f1 = json.loads((finished / "results/live/metrics.json").read_text())["classifier"]["v_f1"]
    assert re.search(
        rf"simulated:.+v_f1 {f1:.2f}.+Report: {finished}/results/report.html\n$", printed, re.DOTALL
    )
    assert "Select jobs" not in printed
    assert "Select jobs" in (finished / "work/logs/snakemake.log").read_text()
    assert (
        "training on cpu at precision"
        in (finished / "work/logs/train_model_detector.log").read_text()
    )


def test_an_edited_output_or_force_reruns_what_is_built_on_it(sh, finished, tmp_path):
    shutil.copytree(finished, folder := tmp_path / "copy")
    shutil.copy(finished / "work/params.json", folder / "params.yaml")
    own = "results/models/cnn_1d_by_beat"
    after = {f"{own}/export", f"{own}/evaluation", "results/classification", "results/report.html"}
    assert planned(sh, folder, "--forcerun", f"./{own}/export/") == after
    shutil.rmtree(folder / "results/checkpoints")
    asked = planned(sh, folder, "results/checkpoints/qvat", "results/models/qvat/export")
    assert asked == {"results/models/qvat/training", "results/models/qvat/export"}
    (folder / own / "export/manifest.json").write_text("{}")
    assert planned(sh, folder) == after


def test_a_users_file_among_the_results_is_never_deleted(sh, finished, tmp_path):
    shutil.copytree(finished, folder := tmp_path / "copy")
    shutil.copy(finished / "work/params.json", folder / "params.yaml")
    (notes := folder / "results/detection/notes.txt").write_text("mine")
    assert "Nothing to be done" in sh("beatforge", "run", cwd=folder)
    forced = sh("beatforge", "run", "--", "--forcerun", "results/detection", cwd=folder, code=2)
    assert "would delete results/detection/notes.txt" in forced
    sh("beatforge", "job", "compare", "detection", cwd=folder)
    assert notes.read_text() == "mine"
    assert "Nothing to be done" in sh("beatforge", "run", cwd=folder)


def test_a_run_ends_with_the_scores_of_what_was_asked_for(sh, finished):
    printed = sh(*DEMO, finished, "results/models/cnn_1d")
    assert re.findall(r"^  (\w+) +f1 ", printed, re.MULTILINE) == ["cnn_1d"]
    assert "Report" not in printed


def test_the_picture_in_the_docs_is_the_graph_of_rules(root, sh, tmp_path):
    graph = sh("beatforge", "run", "--preset", "budget", "--", "--rulegraph", cwd=tmp_path)
    picture = (root / "docs/rules.svg").read_text()
    assert set(re.findall(r'label = "(\w+)"', graph)) == set(re.findall(r">(\w+)</text>", picture))
    assert graph.count(" -> ") == picture.count('class="edge"'), "run `make docs/rules.svg`"


def test_snakemakes_lint_asks_only_for_environments(root, sh, tmp_path):
    shutil.copy(root / "params.yaml", tmp_path)
    printed = sh("snakemake", "--snakefile", root / "Snakefile", "--lint", cwd=tmp_path, code=1)
    lints = set(re.findall(r"^ +\* (.+)", printed, re.MULTILINE))
    assert lints == {"Specify a conda environment or container for each rule.:"}


def test_a_second_run_does_nothing(sh, finished):
    assert "Nothing to be done" in sh(*DEMO, finished)


@pytest.mark.parametrize("cloned", [False, True])
def test_one_models_setting_reruns_that_model_and_what_follows(sh, finished, tmp_path, cloned):
    folder = tmp_path / "copy"
    if cloned:  # with no file times, and nothing that stays on its machine
        local = ".snakemake*", "work", "checkpoints", "journals", "*-sets", "beat-*", "balanced-*"
        shutil.copytree(finished, folder, ignore=shutil.ignore_patterns(*local))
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
    assert {out for out in planned(sh, folder) if out.startswith("results/")} == own | {
        "results/detection",
        "results/release",
        "results/report.html",
    }


def test_a_lost_data_file_is_fetched_again_and_nothing_retrains(sh, finished):
    (finished / "data/svdb/801.dat").unlink()
    shutil.rmtree(finished / "results/detection")
    assert "train_model" not in sh(*DEMO, finished, "fetch", "all")
    assert (finished / "results/detection").exists()
    assert (finished / "data/svdb/801.dat").exists()


def test_real_and_simulated_runs_never_share_a_folder(sh, finished, tmp_path):
    (tmp_path / "results").mkdir()
    assert "holds real" in sh(*DEMO, tmp_path, code=2)
    assert "holds a simulated" in sh("beatforge", "run", "--dir", finished, "--source", ".", code=2)


def test_a_failed_job_shows_its_cause_and_its_log(sh, tmp_path):
    printed = sh("beatforge", "run", "fetch", "--source", "nowhere", cwd=tmp_path, code=1)
    cause = rf"fetch_database (\w+) failed: .*{tmp_path}/nowhere/\w+/[\d.]+/SHA256SUMS.txt"
    log = tmp_path / f"work/logs/fetch_database_{re.search(cause, printed)[1]}.log"
    assert f"its log is {log}" in printed
    assert "could not fetch" in log.read_text()
    assert "Traceback" not in printed

    command = re.search(r"to run it alone, in .+: (beatforge job .+)", printed)[1].split()
    assert "could not fetch" in sh(*command, cwd=tmp_path, code=1, env={"BEATFORGE_SOURCE": "no"})


def test_the_paper_preset_plans_every_model(sh, root, tmp_path):
    printed = sh("beatforge", "run", "--preset", "paper", "--", "-n", cwd=tmp_path)
    models = load_params(root / "params.yaml").models
    assert re.search(rf"train_model +{len(models)}\n", printed)
    assert [path.name for path in tmp_path.iterdir()] == ["runs"]
