import json
import shutil
import socket
import subprocess
import time
import urllib.request

import optuna
import pandas as pd
import pytest
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend

from beatforge import InputError
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.config.studies import Study
from beatforge.pipeline.launch.rule_job import tuned
from beatforge.pipeline.steps.plot_study import plot_study
from beatforge.pipeline.steps.search_study import search_study
from beatforge.pipeline.steps.search_trial import run_sets
from beatforge.pipeline.training.attempt import Attempt, DivergedError

TINY = {
    "training.epochs": 3,
    "training.examples_per_epoch": 32,
    "training.validation_examples": 8,
    "training.batch_size": 8,
}
RANGE = {"threshold": {"low": 0.1, "high": 0.9}}


@pytest.fixture
def search(demo, data, tmp_path):
    """Runs a study into `tmp_path`, and returns its table."""

    def run(model="bilstm", work="work", attempt=None, **settings):
        folders = tmp_path / work, None, tmp_path / "study", tmp_path / "journal.log"
        job, study = demo.job(model), Study(model=model, **settings)
        attempt = attempt or Attempt(fingerprint(study.trial_settings))
        search_study(job, study, run_sets(job, study), data, *folders, attempt)
        return pd.read_csv(tmp_path / "study/trials.csv")

    return run


@pytest.fixture
def tried(monkeypatch):
    """In place of training: F1 peaks at a threshold of 0.7, and 0.99 diverges."""
    thresholds = []

    def score(variant, *arguments):
        thresholds.append(threshold := variant.model.threshold)
        if threshold == 0.99:
            raise DivergedError
        f1 = 100 - 100 * abs(threshold - 0.7)
        arguments[-1]([{"epoch": 1, "val/f1": f1}])
        return [{"seed": 0, "val/f1": f1, "macs": 1000 * threshold}]

    monkeypatch.setattr("beatforge.pipeline.steps.search_trial.score_variant", score)
    return thresholds


def storage(path):
    return JournalStorage(JournalFileBackend(str(path)))


def test_a_study_resumes_mid_trial_and_trains_each_seed(search, steps, tmp_path):
    settings = {"space": {"network.depth": ["8-4", "none"]}, "fixed": TINY}
    steps.limit = 12 + 6
    with pytest.raises(steps.Crash):
        search(**settings)
    table = search(**settings)
    assert steps.count == 12 + 6 + 8
    assert table["macs"][0] > table["macs"][1] > 0
    table = search(space={"training.epochs": [1]}, seeds=[3, 4], score_in_noise=True)
    runs = pd.read_csv(tmp_path / "study/runs.csv")
    assert runs["seed"].tolist() == [3, 4]
    assert runs["noisy/f1"].nunique() == 2
    assert table["noisy/f1"][0] == pytest.approx(runs["noisy/f1"].mean(), abs=0.002)


def test_more_trials_continue_a_study_as_if_it_had_never_stopped(search, tried):
    search(space=RANGE, sampler="tpe", trials=6)
    continued = search(space=RANGE, sampler="tpe", trials=12)
    assert len(tried) == len(set(tried)) == 12
    assert continued["val/f1"][6:].mean() > continued["val/f1"][:6].mean()
    pd.testing.assert_frame_equal(
        continued, search(work="b", space=RANGE, sampler="tpe", trials=12)
    )


def test_another_name_or_force_starts_a_study_beside_the_old(search, tried, tmp_path):
    for attempt in (Attempt("a"), Attempt("a"), Attempt("b"), Attempt("b", forced=True)):
        search(space={"threshold": [0.6]}, attempt=attempt)
    assert tried == [0.6] * 3
    assert len(optuna.get_all_study_names(storage(tmp_path / "journal.log"))) == 3


def test_a_released_journal_is_continued_by_the_first_code_that_meets_it(
    root, search, tried, tmp_path
):
    (tmp_path / "work").mkdir()
    journal = shutil.copy(root / "tests/released/study-2.log", tmp_path / "work/journal.log")
    released = optuna.get_all_study_names(storage(journal))[0].partition("-")[0]
    space = {"network.depth": ["16-8", "8-4", "none"]}
    assert search(space=space, attempt=Attempt("new", released))["macs"].is_monotonic_decreasing
    assert tried == []
    search(space=space, attempt=Attempt("edited", released))
    assert len(tried) == 3


def test_a_diverged_trial_is_recorded_and_the_rest_go_on(search, tried):
    table = search(space={"threshold": [0.99, 0.5]})
    assert table["outcome"].tolist() == ["diverged", "complete"]


def test_a_trial_below_the_median_is_pruned(search, tried):
    table = search(
        space={"threshold": [0.5, 0.55, 0.6, 0.65, 0.7, 0.1, 0.72]}, pruning=True, parallel=1
    )
    assert table["outcome"].tolist() == [*["complete"] * 5, "pruned", "complete"]


def test_halving_lets_only_the_better_half_go_on(search, tried):
    space = {"threshold": [0.6, 0.5, 0.65, 0.4, 0.62, 0.55]}
    table = search(space=space, pruning="halving", parallel=1)
    assert table["threshold"][table["outcome"] == "complete"].tolist() == [0.6, 0.65, 0.62]


@pytest.mark.parametrize(("tolerance", "winner"), [(0, 0.7), (15, 0.6)])
def test_the_cheapest_trial_near_the_best_feeds_training(
    search, tried, demo, tmp_path, tolerance, winner
):
    space = {"threshold": [0.5, 0.6, 0.7, 0.8]}
    table = search(space=space, fixed=TINY, objectives="f1_and_compute", tolerance=tolerance)
    assert table["pareto"].tolist() == [True, True, True, False]
    job = demo.job("bilstm").changed({"tuned_by": "study"})
    assert tuned(job, tmp_path) == job.changed({"threshold": winner})


def test_a_study_without_a_winner_tunes_nothing(search, tried, demo, tmp_path):
    search(space={"threshold": [0.99]})
    with pytest.raises(InputError, match="no trial of study completed"):
        tuned(demo.job("bilstm").changed({"tuned_by": "study"}), tmp_path)


def test_a_journal_of_format_1_is_continued(search, tried, tmp_path):
    stored = {
        "model": "bilstm",
        "space": {"threshold": [0.5, 0.6, 0.7]},
        "fixed": {},
        "folds": None,
    }
    assert Study(**stored).trial_settings.model_dump(mode="json") == stored
    (tmp_path / "work").mkdir()
    old = optuna.create_study(
        storage=storage(tmp_path / "work/journal.log"), study_name="old-1", direction="maximize"
    )
    old.set_user_attr("format", 1)
    for threshold in ("0.5", "0.6"):  # the second was killed
        old.enqueue_trial({"threshold": threshold})
        old.ask().suggest_categorical("threshold", ["0.5", "0.6", "0.7"])
    old._storage.set_trial_user_attr(0, "scores", {"val/f1": 42})
    old.tell(0, 42)
    assert search(space=stored["space"], attempt=Attempt("new", "old"))["val/f1"].tolist() == [
        42,
        90,
        100,
    ]
    assert tried == [0.6, 0.7]


@pytest.mark.parametrize("thresholds", [[0.5, 0.7, 0.99, 0.6], [0.5], [0.99]])
def test_the_plots_are_drawn_apart_from_the_tables_alone(search, tried, tmp_path, thresholds):
    space, folder = {"threshold": thresholds}, tmp_path / "study"
    search(space=space)
    written = {path.name for path in folder.iterdir()}
    assert written == {"trials.csv", "runs.csv", "importance.csv", "winner.json"}
    shutil.rmtree(tmp_path / "work")
    plot_study(Study(model="bilstm", space=space), True, folder)
    assert {path.stem for path in folder.glob("*.png")} == {"trials", "pareto", "importance"}


def test_the_journal_opens_in_optuna_dashboard(search, tmp_path):
    search("qvat", space={"search_back": [False, True]}, objectives="f1_and_compute")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = ["optuna-dashboard", tmp_path / "journal.log", "--port", str(port)]
    with subprocess.Popen(command) as server:
        try:
            while (probe := socket.socket()).connect_ex(("127.0.0.1", port)):
                probe.close()
                assert server.poll() is None
                time.sleep(0.1)
            probe.close()
            with urllib.request.urlopen(f"http://127.0.0.1:{port}/api/studies/0") as answer:
                assert [trial["state"] for trial in json.load(answer)["trials"]] == ["Complete"] * 2
        finally:
            server.kill()
