"""What an edit of code or of settings reaches."""

import ast
import re
from contextlib import chdir
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from beatforge.pipeline.config.places import PACKAGE
from beatforge.pipeline.launch.loading import load_params, parse_params
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.plan.graph import TARGETS
from beatforge.pipeline.launch.rule_job import Kind
from beatforge.pipeline.launch.stamps import Stamps

ON_TOP = {"rhythm", "strip"}  # they learn from what the detector and the classifier give
TINY = {"tiny_detector", "tiny_classifier"}  # one budget joins their studies
QVAT_USERS = {"qvat", "qvat_search_back", "spectrogram_non_qrs", "delineator"}  # docs/reruns.md
DETECTORS = {"detector", "shrunk_detector", *TINY, *ON_TOP}


@pytest.fixture(scope="module")
def plan(root):
    """Of every model and study that the repository has."""
    with chdir(root):
        return Plan(load_params(root / "params.yaml", "budget", "extras"))


@pytest.fixture(scope="module")
def code(plan):
    stamps = Stamps()
    return {job: stamps.code(job) for job in plan.jobs}


def reached(plan, *jobs):
    """The subjects by rule of `jobs`, and of all that is built on their results."""
    found = set(jobs)
    for job in plan.jobs:
        if any(each in found and each.kind is Kind.RESULT for each in job.upstream):
            found.add(job)
    return {rule: {j.subject for j in found if j.rule == rule} for rule in {j.rule for j in found}}


@pytest.fixture
def after_editing(plan, code):
    """What an edit of any statement in some files may reach."""

    def of(pattern):
        files = set(PACKAGE.glob(pattern))
        assert files
        return reached(plan, *(job for job in plan.jobs if files & code[job].keys()))

    return of


@pytest.fixture
def after_rewriting(plan, code, monkeypatch):
    """What is due once `change` has been applied to the text of some modules."""

    def of(pattern, change):
        texts = {path: change(path.read_text()).encode() for path in PACKAGE.glob(pattern)}
        assert any(text != path.read_bytes() for path, text in texts.items())
        read = Path.read_bytes
        with monkeypatch.context() as patch:
            patch.setattr(Path, "read_bytes", lambda p: texts.get(p) or read(p))
            stamps = Stamps()
            return reached(plan, *(job for job in plan.jobs if stamps.code(job) != code[job]))

    return of


def test_comments_docstrings_and_formatting_rerun_nothing(after_rewriting):
    def restyled(text):
        tree = ast.parse(text)
        for node in ast.walk(tree):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                node.body[: bool(ast.get_docstring(node))] = [ast.Expr(ast.Constant("Other."))]
        return f"# A comment.\n{ast.unparse(tree)}\n"

    assert after_rewriting("**/*.py", restyled) == {}


def test_messages_rerun_nothing(after_rewriting):
    def reworded(text):
        text = re.sub(r'((?:raise \w+|log\.\w+|report)\(\s*f?")', r"\1Note: ", text)
        text = re.sub(r'(track\(\w+, f?")', r"\1one ", text)
        return re.sub(r"(?m)^( +)(seed_everything\()", r'\1log.info("seeding")\n\1\2', text)

    assert after_rewriting("**/*.py", reworded) == {}


@pytest.mark.parametrize(
    ("file", "old", "new", "trained"),
    [
        ("runners/heatmap.py", "\nLIMIT = ", "\nLIMIT = 1 + ", DETECTORS),
        ("runners/heatmap.py", "\nLIMIT = ", "\nnp.seterr(all='raise')\nLIMIT = ", DETECTORS),
        ("runners/heatmap.py", "import numpy as np", "import jax.numpy as np", DETECTORS),
        ("pipeline/tasks/detection.py", "def validation(", "@changed\n    def validation(", None),
        ("pipeline/tasks/detection.py", "def evaluate(", "@changed\n    def evaluate(", set()),
    ],
)
def test_a_changed_statement_reruns_what_can_reach_it(after_rewriting, file, old, new, trained):
    due = after_rewriting(file, lambda text: text.replace(old, new, 1))
    assert "detector" in due["evaluate_model"]
    if trained is None:
        assert "detector" in due["export_model"]
    else:
        assert due.get("train_model", set()) == trained


def test_a_function_that_no_step_calls_reruns_nothing(after_rewriting):
    assert after_rewriting("pipeline/data/noise.py", lambda t: t + "def unused(): return 1") == {}


def test_a_changed_training_loop_retrains_every_network(after_rewriting, plan):
    due = after_rewriting("pipeline/training/learner.py", lambda t: t.replace("=0.1)", "=0.2)"))
    assert due["train_model"] == set(plan.params.models)


@pytest.mark.parametrize(
    "pattern",
    [
        "api.py",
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
def test_an_edit_to_the_report_or_a_reader_reruns_nothing(after_editing, pattern):
    assert after_editing(pattern) == {}


@pytest.mark.parametrize(
    "pattern",
    [
        "pipeline/results/figures.py",
        "pipeline/**/*.md",
    ],
)
def test_plots_and_pages_retrain_nothing(after_editing, pattern):
    due = after_editing(pattern)
    assert "report" in due
    assert not due.keys() & {"train_model", "search_trial", "search_study", "export_model"}


@pytest.mark.parametrize(
    ("pattern", "rules"),
    [
        ("pipeline/results/templates/results.md", {"report", "tabulate_extras"}),
        ("pipeline/data/fetch.py", {"fetch_database"}),
        (
            "analysis/stream/tracker.py",
            {"evaluate_model", "build_firmware", "build_small", "report", "tabulate_extras"}
            | {"release", "release_small"},
        ),
    ],
)
def test_an_edit_to_a_late_or_a_verified_step_reruns_few(after_editing, pattern, rules):
    assert set(after_editing(pattern)) == rules


@pytest.mark.parametrize("name", ["summary", "events", "rates", "verdict"])
def test_an_edit_to_the_summary_is_scored_again_and_retrains_nothing(after_editing, name):
    assert "evaluate_model" in (due := after_editing(f"analysis/{name}.py"))
    assert not due.keys() & {"train_model", "search_study", "search_trial"}


@pytest.mark.parametrize(
    ("pattern", "trained"),
    [
        ("runners/qvat.py", QVAT_USERS | TINY),  # the stream that is priced can fall back on it
        ("pipeline/systems/qvat/recipe.py", {"qvat", "qvat_search_back"}),
        ("pipeline/systems/qvat/paper.py", set()),
        ("pipeline/systems/heatmap/*.py", DETECTORS),
        ("runners/heatmap.py", DETECTORS),
        ("pipeline/systems/sequence/*.py", {"classifier", "shrunk_classifier", *TINY, *ON_TOP}),
        ("pipeline/systems/timing/*.py", {"timing", *ON_TOP}),
        ("pipeline/systems/strip/*.py", {"strip"}),
        ("runners/ventricular.py", {"ventricular", "strip"}),
        ("runners/waves.py", {"delineator", "strip"}),  # `rhythm` is gated on the whole analysis
        ("pipeline/systems/denoising/*.py", {"bilstm", "bilstm_seed_1", "bilstm_seed_2"}),
        ("pipeline/systems/segment/*.py", {"cnn_1d", "cnn_1d_tuned", "cnn_1d_by_beat"}),
        ("pipeline/export/onnx_builds.py", ON_TOP | TINY | {"cnn_1d_tuned"}),
        ("pipeline/export/firmware/costs.py", TINY),
    ],
)
def test_an_edit_to_one_system_retrains_only_its_users(after_editing, pattern, trained):
    assert after_editing(pattern).get("train_model", set()) == trained


def after_setting(plan, key, value):
    section = values = plan.params.model_dump(mode="json")
    *parents, leaf = key.split(".")
    for parent in parents:
        section = section[parent]
    section[leaf] = value
    new = Plan(parse_params(values))

    def settings(job):
        return job and [each.settings for each in job.lineage]

    changed = [
        j for key, j in new.by_name.items() if settings(j) != settings(plan.by_name.get(key))
    ]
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
    assert after_setting(plan, "studies.cnn_1d_training.trials", 13)["search_trial"] == {
        "cnn_1d_training 12"
    }
    other = after_setting(plan, "studies.autoencoder_seeds.space", {"threshold": [0.4]})
    assert other["search_trial"] == {"autoencoder_seeds 0"}


@pytest.mark.parametrize(
    ("key", "value", "redone"),
    [
        ("training.epochs", 11, set()),  # which they fix
        ("network.depth", "8-4", {"search_study"}),  # which they search, against its present value
        ("training.batch_size", 8, {"search_trial", "search_study"}),
    ],
)
def test_a_study_reruns_only_for_a_setting_that_it_uses(plan, key, value, redone):
    due = after_setting(plan, f"models.bilstm.{key}", value)
    assert due["train_model"] == {"bilstm"}
    assert due.keys() & {"search_trial", "search_study"} == redone
    assert due.get("search_study", set()) <= {"autoencoder_depth", "autoencoder_seeds"}


def test_a_fixed_setting_redoes_the_finals_and_no_trial(plan):
    due = after_setting(plan, "models.cnn_1d.training.examples_per_epoch", 20000)
    assert {trial.split()[0] for trial in due["search_trial"]} == {"cnn_1d_design"}  # fixes none
    assert {"cnn_1d_training", "cnn_1d_ranking"} <= due["search_study"]


def test_models_with_equal_settings_share_their_sets(plan):
    def sets(model):
        return {job.rule: job for job in plan.job("train_model", model).lineage[1:]}

    assert sets("cnn_1d") == sets("cnn_1d_tuned")
    assert sets("cnn_1d")["add_noise"] is sets("detector")["add_noise"]
    assert sets("cnn_1d")["segment_beats"] is not sets("spectrogram")["segment_beats"]


def test_a_model_may_be_listed_before_those_that_it_is_built_on(plan):
    values = plan.params.model_dump(mode="json")
    values["models"] = dict(reversed(values["models"].items()))
    built_on = Plan(parse_params(values)).job("train_model", "strip").inputs["built_on"]
    assert {job.subject for job in built_on} == {"detector", "classifier", "timing", "rhythm"}


def test_each_rule_is_documented_and_takes_all_that_the_plan_gives_it(plan, demo, root):
    text = "".join(p.read_text() for p in (root / "Snakefile", *root.glob("workflow/rules/*.smk")))
    rules = dict(re.findall(r"(?ms)^rule (\w+):\n(.+?)(?=^\S|\Z)", text))
    assert set(TARGETS) < set(rules)
    assert all(body.lstrip().startswith('"""') for body in rules.values())
    for job in plan.jobs + Plan(demo).jobs:
        given = {name for name, jobs in job.inputs.items() if jobs}
        assert given <= set(re.findall(r'\.input\("(\w+)"\)', rules[job.rule])), job


def test_dvc_records_every_result(root, monkeypatch):
    monkeypatch.chdir(root)
    params, recorded = load_params(root / "params.yaml"), []
    for stage in YAML(typ="safe").load(root / "dvc.yaml")["stages"].values():
        keys = getattr(params, stage["foreach"][2:-1]) if "foreach" in stage else [""]
        outs = [path for each in stage.get("do", stage)["outs"] for path in each]
        recorded += [Path(path.replace("${key}", key)) for path in outs for key in keys]
    results = [job for job in Plan(params).jobs if job.kind is Kind.RESULT]
    others = {str(job) for job in results if not any(map(job.stamp.is_relative_to, recorded))}
    # DVC wants every output, and a project need have no classifier or delineator. Git keeps these.
    assert others == {"tabulate_extras", "compare classification", "compare delineation"}
    assert not [path for path in recorded if path.is_relative_to("data")]
