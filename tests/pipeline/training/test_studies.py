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
from beatforge.pipeline.config.studies import Study, verdict_of
from beatforge.pipeline.launch.rule_job import tuned
from beatforge.pipeline.steps.plot_study import plot_study
from beatforge.pipeline.steps.search_final import full_sets
from beatforge.pipeline.steps.search_study import search_study
from beatforge.pipeline.steps.search_trial import Search, run_sets, search_trial
from beatforge.pipeline.training.attempt import Attempt, DivergedError
from beatforge.pipeline.training.finals import Final
from beatforge.scoring.bootstrap import counts_of, mean_f1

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
        job, study = demo.job(model), Study(model=model, **{"finalists": 0} | settings)
        attempt = attempt or Attempt(fingerprint(study.trial_settings))
        sets = [*run_sets(job, study), *full_sets(job)]
        outputs = tmp_path / "study", tmp_path / "journal.log"
        search_study(job, Search(study, sets, data, tmp_path / work), *outputs, attempt)
        return pd.read_csv(tmp_path / "study/trials.csv")

    return run


@pytest.fixture
def tried(monkeypatch):
    """In place of training: F1 peaks at a threshold of 0.7, and 0.99 diverges.

    The model's present threshold is 0.5.
    """
    thresholds = []

    def score(search, state, accelerator, variant, on_epoch):
        thresholds.append(threshold := variant.model.threshold)
        if threshold == 0.99:
            raise DivergedError
        f1 = 100 - 100 * abs(threshold - 0.7)
        on_epoch([{"epoch": 1, "val/f1": f1}])
        return [{"seed": 0, "val/f1": f1, "records/f1": f1, "macs": 1000 * threshold}]

    monkeypatch.setattr("beatforge.pipeline.steps.search_trial.score_variant", score)
    return thresholds


@pytest.fixture
def in_full(monkeypatch):
    """In place of full training: set the errors of each patient, by threshold and maybe set."""
    errors = {}

    def train(job, values, *_):
        own = errors[values["threshold"]]
        sets = own if isinstance(own, dict) else {"clean": own}
        counts = [(str(n), name, 100, 0, fn) for name in sets for n, fn in enumerate(sets[name])]
        return Final(values, 1000 * values["threshold"], [mean_f1(counts_of(counts))], counts)

    monkeypatch.setattr("beatforge.pipeline.steps.search_final.train_in_full", train)
    return errors


def storage(path):
    return JournalStorage(JournalFileBackend(str(path)))


def test_a_study_resumes_mid_trial_and_trains_each_seed(search, steps, tmp_path):
    settings = {"space": {"network.depth": ["16-8", "none"]}, "fixed": TINY}
    steps.limit = 12 + 6
    with pytest.raises(steps.Crash):
        search(**settings)
    table = search(**settings)
    assert steps.count == 12 + 6 + 8
    assert table["macs"][0] > table["macs"][1] > 0
    table = search(space={"training.epochs": [2]}, seeds=[3, 4])
    runs = pd.read_csv(tmp_path / "study/runs.csv")
    assert runs["seed"].tolist() == [3, 4]
    assert runs["noisy/f1"].nunique() == 2
    assert table["noisy/f1"][0] == pytest.approx(runs["noisy/f1"].mean(), abs=0.002)
    sets = table[["clean/f1", "noisy/f1", "very_noisy/f1"]].iloc[0]
    ranked_by = optuna.load_study(study_name="journal", storage=storage(tmp_path / "journal.log"))
    assert ranked_by.trials[0].value == pytest.approx(sets.mean(), abs=0.002)


def test_more_trials_continue_a_study_as_if_it_had_never_stopped(search, tried):
    search(space=RANGE, sampler="tpe", trials=6)
    continued = search(space=RANGE, sampler="tpe", trials=12)
    assert len(tried) == len(set(tried)) == 12 + 1
    assert continued["val/f1"][6:12].mean() > continued["val/f1"][:6].mean()
    pd.testing.assert_frame_equal(
        continued, search(work="b", space=RANGE, sampler="tpe", trials=12)
    )


def test_another_name_or_force_starts_a_study_beside_the_old(search, tried, tmp_path):
    for attempt in (Attempt("a"), Attempt("a"), Attempt("b"), Attempt("b", forced=True)):
        search(space={"threshold": [0.5]}, attempt=attempt)
    assert tried == [0.5] * 3
    names = optuna.get_all_study_names(storage(tmp_path / "journal.log"))
    assert names == ["journal", "journal, earlier 1", "journal, earlier 2"]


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


def test_two_objectives_and_pruning_go_together(search, tried):
    table = search(space=RANGE, sampler="tpe", trials=20, pruning=True, objectives="f1_and_compute")
    assert table["trial"].tolist() == list(range(21))
    assert "pruned" in set(table["outcome"][:12])


def test_the_present_settings_are_a_trial_even_outside_the_space(search, tried):
    table = search(space={"threshold": [0.6, 0.7]})
    assert table[["threshold", "present"]].to_numpy().tolist() == [
        [0.6, False],
        [0.7, False],
        [0.5, True],
    ]


PRESENT = [20, 5, 30, 10, 15, 25]


@pytest.mark.parametrize(
    ("errors", "options", "winner"),
    [
        ({0.7: [18, 4, 27, 9, 13, 24], 0.6: [10, 2, 20, 5, 9, 15]}, {}, 0.6),  # not the best trial
        ({0.7: [20, 6, 2, 11, 16, 25], 0.6: [25, 9, 30, 12, 15, 25]}, {}, 0.5),  # by one patient
        ({0.7: [10, 2, 20, 5, 9, 15], 0.6: [12, 3, 22, 6, 10, 18]}, {"tolerance": 12}, 0.6),
        ({0.7: [10, 2], 0.6: [20, 5], 0.5: [12, 3]}, {}, 0.5),  # too few to tell
        ({0.7: [1, 0], 0.6: [20, 5], 0.5: [40, 30]}, {}, 0.7),  # but for a large gain
    ],
)
def test_only_a_gain_beyond_the_noise_in_full_training_replaces_the_settings(
    search, tried, in_full, demo, tmp_path, errors, options, winner
):
    in_full |= {0.5: PRESENT} | errors
    table = search(space={"threshold": [0.5, 0.6, 0.7, 0.85]}, fixed=TINY, finalists=2, **options)
    assert table["pareto"].tolist() == [True, True, True, False]
    assert sorted(pd.read_csv(tmp_path / "study/finals.csv")["threshold"]) == [0.5, 0.6, 0.7]
    job = demo.job("bilstm").changed({"tuned_by": "study"})
    assert tuned(job, tmp_path) == job.changed({"threshold": winner})
    assert ("they stay" in verdict_of(tmp_path / "study")) == (winner == 0.5)


@pytest.mark.parametrize(
    ("clean", "worse", "verdict"),
    [([24, 9, 33, 12, 19, 27], "clean", "they stay"), ([24, 2, 33, 7, 19, 25], "", "Trial 0 wins")],
)
def test_a_gain_in_noise_does_not_pay_for_a_sure_loss_on_clean_records(
    search, tried, in_full, tmp_path, clean, worse, verdict
):
    in_full[0.5] = {"clean": PRESENT, "noisy": [n + 50 for n in PRESENT]}
    in_full[0.6] = {"clean": clean, "noisy": PRESENT}
    search(space={"threshold": [0.6]}, finalists=1)
    finalist = pd.read_csv(tmp_path / "study/finals.csv").iloc[1]
    assert finalist["low"] > 0
    assert finalist.dropna().get("worse_in", "") == worse
    assert verdict in verdict_of(tmp_path / "study")


def test_a_budget_that_only_the_present_settings_fit_tries_no_others(search, tried, monkeypatch):
    monkeypatch.setattr(Search, "grid", lambda *_: ([], None))
    assert search(space={"threshold": [0.6, 0.7]})["threshold"].tolist() == tried == [0.5]


def test_a_cheaper_design_may_lose_the_tolerance(search, tried, in_full, tmp_path):
    in_full |= {0.5: PRESENT, 0.4: [n + 2 for n in PRESENT]}
    for tolerance, verdict in ((0, "they stay"), (2, "Trial 0 wins by -0.8")):
        search(space={"threshold": [0.4]}, finalists=1, tolerance=tolerance)
        assert verdict in verdict_of(tmp_path / "study")


def test_a_trial_that_was_not_cut_short_is_not_trained_again(search, steps, tmp_path):
    search(space={"training.epochs": [1, 2]}, finalists=1)
    assert steps.count == (1 + 2) * 80
    assert (
        pd.read_csv(tmp_path / "study/finals.csv")["full"].between(50, 100).tolist() == [True] * 2
    )


def test_a_study_in_which_all_diverges_tunes_nothing(search, tried, demo, tmp_path):
    search(space={"training.epochs": [1]}, fixed={"threshold": 0.99})
    with pytest.raises(InputError, match="no trial of study completed"):
        tuned(demo.job("bilstm").changed({"tuned_by": "study"}), tmp_path)


def test_a_winner_of_format_1_tunes_its_model(demo, tmp_path):
    (tmp_path / "study").mkdir()
    stored = {"format": 1, "simulated": True, "trial": 1, "settings": {"threshold": 0.6}}
    (tmp_path / "study/winner.json").write_text(json.dumps(stored))
    assert tuned(demo.job("bilstm").changed({"tuned_by": "study"}), tmp_path).model.threshold == 0.6
    assert verdict_of(tmp_path / "study") == "Trial 1 wins, with threshold 0.6."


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
    assert written == {"trials.csv", "runs.csv", "finals.csv", "importance.csv", "winner.json"}
    shutil.rmtree(tmp_path / "work")
    plot_study(Study(model="bilstm", space=space), True, folder)
    assert {path.stem for path in folder.glob("*.png")} == {"trials", "pareto", "importance"}


def test_the_journal_opens_in_optuna_dashboard(search, demo, data, tmp_path):
    settings = {"space": {"search_back": [False, True]}, "objectives": "f1_and_compute"}
    second = Search(Study(model="qvat", **settings), [], data, tmp_path / "work")
    search_trial(demo.job("qvat"), second, 1, Attempt("a"))  # which ends before the first
    search("qvat", attempt=Attempt("a"), **settings)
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
                shown = json.load(answer)
            assert shown["name"] == "journal"
            trials = [
                (n["number"], n["params"][0]["param_external_value"]) for n in shown["trials"]
            ]
            assert trials == [(0, "false"), (1, "true")]
        finally:
            server.kill()
