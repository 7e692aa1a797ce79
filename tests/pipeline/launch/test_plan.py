"""What an edit of code or of settings reaches."""

from contextlib import chdir
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from beatforge.pipeline.config.places import PACKAGE
from beatforge.pipeline.launch.code import label
from beatforge.pipeline.launch.loading import load_params, parse_params
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.stages import with_code_stages
from beatforge.pipeline.launch.stamps import Stamps
from beatforge.pipeline.launch.task import Kind

ON_TOP = {"rhythm", "strip"}  # they learn from what the detector and the classifier give
TINY = {"tiny_detector", "tiny_classifier"}  # one budget joins their studies
QVAT_USERS = {"qvat", "qvat_search_back", "spectrogram_non_qrs", "delineator"}  # docs/reruns.md


@pytest.fixture(scope="module")
def plan(root):
    with chdir(root):
        return Plan(load_params(root / "params.yaml"))


def reached(plan, *tasks):
    """The subjects by rule of `tasks`, and of all that is built on their results."""
    found = set(tasks)
    for task in plan.tasks.values():
        if any(each in found and each.kind is Kind.RESULT for each in task.after):
            found.add(task)
    return {rule: {t.subject for t in found if t.rule == rule} for rule in {t.rule for t in found}}


def after_editing(plan, pattern):
    stamps, files = Stamps(), set(PACKAGE.glob(pattern))
    assert files
    return reached(plan, *(task for task in plan.tasks.values() if files & stamps.sources(task)))


@pytest.mark.parametrize(
    "pattern",
    [
        "analysis/summary.py",
        "analysis/events.py",
        "report/**/*.*",
        "monitor/*",
        "cli/*",
        "io/recording.py",
        "io/leads.py",
        "io/formats/*",
        "io/tables/*",
        "pipeline/launch/**/*.py",
    ],
)
def test_an_edit_to_the_summary_the_report_or_a_reader_reruns_nothing(plan, pattern):
    assert after_editing(plan, pattern) == {}


@pytest.mark.parametrize(
    ("pattern", "rules"),
    [
        ("pipeline/results/templates/results.md", {"report"}),
        ("pipeline/results/templates/**/*.md", {"release", "release_small", "report"}),
        ("pipeline/data/fetch.py", {"fetch_database"}),
        (
            "analysis/stream/tracker.py",
            {"evaluate_model", "build_firmware", "build_small", "report"}
            | {"release", "release_small"},
        ),
    ],
)
def test_an_edit_to_a_late_or_a_verified_step_reruns_few(plan, pattern, rules):
    assert set(after_editing(plan, pattern)) == rules


@pytest.mark.parametrize(
    ("pattern", "trained"),
    [
        ("runners/qvat.py", QVAT_USERS),
        ("pipeline/systems/qvat/recipe.py", {"qvat", "qvat_search_back"}),
        ("pipeline/systems/qvat/paper.py", set()),
        ("pipeline/systems/heatmap/*.py", {"detector", "shrunk_detector", *TINY, *ON_TOP}),
        ("runners/heatmap.py", {"detector", "shrunk_detector", *TINY, *ON_TOP}),
        ("pipeline/systems/sequence/*.py", {"classifier", "shrunk_classifier", *TINY, *ON_TOP}),
        ("pipeline/systems/timing/*.py", {"timing", *ON_TOP}),
        ("pipeline/systems/strip/*.py", {"strip"}),
        ("runners/ventricular.py", {"ventricular"}),
        ("runners/waves/*.py", {"delineator"}),
        ("pipeline/systems/denoising/*.py", {"bilstm", "bilstm_seed_1", "bilstm_seed_2"}),
        ("pipeline/systems/segment/*.py", {"cnn_1d", "cnn_1d_tuned", "cnn_1d_by_beat"}),
        ("pipeline/export/*.py", ON_TOP | TINY),
        ("pipeline/export/firmware/costs.py", TINY),
    ],
)
def test_an_edit_to_one_system_retrains_only_its_users(plan, pattern, trained):
    assert after_editing(plan, pattern).get("train_model", set()) == trained


def after_setting(plan, key, value):
    section = values = plan.params.model_dump(mode="json")
    *parents, leaf = key.split(".")
    for parent in parents:
        section = section[parent]
    section[leaf] = value
    new = Plan(parse_params(values))

    def settings(task):
        return task and [each.settings for each in task.lineage]

    changed = [t for out, t in new.tasks.items() if settings(t) != settings(plan.tasks.get(out))]
    return reached(new, *changed)


@pytest.mark.parametrize(
    ("key", "value", "trained"),
    [
        ("data.own", {"clinic": {"folder": "records", "train": "a", "test": "b"}}, set()),
        (
            "data.splits.svdb.train",
            "801 802 804",
            {"detector", "classifier", "timing", "ventricular", *ON_TOP}
            | {"shrunk_detector", "shrunk_classifier", *TINY},
        ),
        ("data.splits.cudb.train", "cu01", {"ventricular"}),
        ("models.rhythm.usable_quality", 0.01, {"strip"}),
        ("data.splits.svdb.test", "800", set()),
        ("models.cnn_1d.gates.min_f1", 50, set()),
        ("models.delineator.detector", "qvat", set()),
        ("models.spectrogram.balancing.per_class", 9, {"spectrogram"}),
        ("studies.cnn_1d_training.trials", 13, {"cnn_1d_tuned"}),
        ("data.noise_minutes.test", [22, 30], set()),
        ("accelerator", "cpu", set()),
        ("releases.tiny.budget.flash_kb", 64, TINY),
        ("models.tiny_classifier.training.epochs", 9, {"tiny_classifier"}),
    ],
)
def test_a_setting_retrains_only_the_models_that_read_it(plan, key, value, trained):
    assert after_setting(plan, key, value).get("train_model", set()) == trained


def test_more_trials_keep_a_studys_name_and_another_space_does_not(plan):
    assert after_setting(plan, "studies.detector_size.trials", 11)["search_trial"] == {
        "detector_size 10"
    }
    other = after_setting(plan, "studies.autoencoder_seeds.space", {"threshold": [0.4]})
    assert other["search_trial"] == {"autoencoder_seeds 0"}


def test_models_with_equal_settings_share_their_sets(plan):
    def sets(model):
        lineage = plan.tasks[Path("results/models", model, "training")].lineage
        return {task.rule: task for task in lineage[1:]}

    assert sets("cnn_1d") == sets("cnn_1d_tuned")
    assert sets("cnn_1d")["add_noise"] is sets("detector")["add_noise"]
    assert sets("cnn_1d")["segment_beats"] is not sets("spectrogram")["segment_beats"]


def test_a_model_may_be_listed_before_those_that_it_is_built_on(plan):
    values = plan.params.model_dump(mode="json")
    values["models"] = dict(reversed(values["models"].items()))
    training = Plan(parse_params(values)).tasks[Path("results/models/strip/training")]
    exports = {task.subject for task in training.after if task.rule == "export_model"}
    assert exports == {"detector", "classifier", "timing", "rhythm"}


def test_dvc_watches_every_file_of_every_step(plan, root, monkeypatch):
    monkeypatch.chdir(root)
    text = (root / "dvc.yaml").read_text()
    assert with_code_stages(text, plan) == text, "run `beatforge plan`"
    stages = YAML(typ="safe").load(text)["stages"]
    watched = {path for name in stages if name.endswith("_code") for path in stages[name]["deps"]}
    assert watched == {
        label(path) for task in plan.tasks.values() for path in Stamps().sources(task)
    }
