"""The how-tos in docs/, followed with their own snippets and commands, on simulated records."""

import json
import re
import shutil
from contextlib import chdir

import pandas as pd
import pytest
from safetensors.numpy import load_file

from beatforge.analysis.release import SHIPPED
from beatforge.errors import InputError
from beatforge.pipeline.launch.checks import check
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.schedule import Request, Schedule
from beatforge.pipeline.launch.worker import execute

RECORDS = {"a1": "101", "a2": "119", "b1": "208", "c1": "106", "d1": "100"}


@pytest.fixture
def how_to(root):
    """The fenced blocks and the commands of a page."""

    def read(name):
        text = (root / "docs" / name).read_text()
        commands = re.findall(r"^    (beatforge .+)", text, re.MULTILINE)
        return re.findall(r"```\w+\n(.+?)```", text, re.DOTALL), [each.split() for each in commands]

    return read


@pytest.fixture
def write_params(root, tmp_path):
    """Adds snippets to the repository's params.yaml, and shrinks the rest as the demo does."""

    def write(data="", models="", studies=""):
        text = (root / "params.yaml").read_text()
        for before, added in (("models", data), ("studies", models), ("evaluation", studies)):
            text = text.replace(f"\n{before}:", f"\n{added}\n{before}:", 1)
        (path := tmp_path / "params.yaml").write_text(text)
        params = load_params(path, "demo")
        path.write_text(params.model_dump_json())
        (tmp_path / "SIMULATED.txt").touch()
        return params

    return write


@pytest.fixture
def records(data, tmp_path):
    (folder := tmp_path / "records").mkdir()
    for name, source in RECORDS.items():
        for suffix in ("dat", "atr"):
            shutil.copy(data / f"mitdb/{source}.{suffix}", folder / f"{name}.{suffix}")
        header = (data / f"mitdb/{source}.hea").read_text()
        (folder / f"{name}.hea").write_text(re.sub(rf"(?m)^{source}", name, header))
    return folder


def scores(folder):
    return json.loads((folder / "metrics.json").read_text())


@pytest.mark.system
def test_own_records_are_scored_and_fine_tuned_on(sh, how_to, write_params, records, tmp_path):
    (own, model), commands = how_to("own-data.md")
    write_params(data=own, models=model.replace("2000", "32").replace("200", "16"))
    for command in commands:
        sh(*command, cwd=tmp_path)
    assert scores(tmp_path / "results/own/clinic")["detector"]["f1"] > 99
    tuned = tmp_path / "results/models/clinic_classifier"
    assert scores(tuned / "evaluation")["clinic"]["accuracy"] > 90
    assert not (tmp_path / "results/models/detector").exists()
    before = load_file(SHIPPED / "classifier.safetensors")
    after = load_file(tuned / "training/weights.safetensors")
    shutil.copy(records / "b1.atr", records / "a1.atr")
    planned = sh(*commands[-1], "--", "--dry-run", cwd=tmp_path)
    assert re.findall(r"output: results/models/(\w+)/training", planned) == ["clinic_classifier"]
    assert 0 < max(abs(after[k] - before[k]).max() for k in before if k.endswith("weight")) < 0.01


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("test: d1", "test: d1 b1", "record b1 is listed twice"),
        ("{a: a1 a2}", "{a: a1 d1}", "patient a is in test and train"),
        ("folder: records", "folder: records\n      annotator: qrs", "annotator: .+ no .+a1.qrs"),
        ("folder: records", "folder: elsewhere", "folder: there is no elsewhere"),
        (", mitdb: 0.5", "", "no beat of class .*Q"),
    ],
)
def test_bad_own_data_is_refused_before_training(how_to, write_params, records, old, new, message):
    own, model = (snippet.replace(old, new) for snippet in how_to("own-data.md")[0])
    with pytest.raises(InputError, match=message), chdir(records.parent):
        check(write_params(data=own, models=model))


def test_one_signal_in_two_splits_is_refused(sh, how_to, write_params, records, tmp_path):
    shutil.copy(records / "a1.dat", records / "d1.dat")
    (records / "d1.hea").write_text((records / "a1.hea").read_text().replace("a1", "d1"))
    write_params(data=how_to("own-data.md")[0][0])
    assert "a1 and d1 are one signal" in sh("beatforge", "run", "own", cwd=tmp_path, code=1)


@pytest.mark.system
def test_an_own_network_is_trained_and_scored(sh, how_to, write_params, tmp_path):
    (module, model), commands = how_to("own-network.md")
    (tmp_path / "my_networks.py").write_text(module)
    write_params(models=model)
    for command in commands:
        sh(*command, cwd=tmp_path)
    assert scores(tmp_path / "results/models/my_mlp/evaluation")["mitdb"]["accuracy"] > 60
    assert "Nothing to be done" in sh(*commands[-1], cwd=tmp_path)
    (tmp_path / "my_networks.py").write_text(module.replace("ReLU", "Tanh"))
    assert "train_model" in sh(*commands[-1], "--", "--dry-run", cwd=tmp_path)


@pytest.mark.system
def test_the_study_in_the_docs_runs_to_its_end(sh, how_to, write_params, tmp_path):
    (study, *_), (command, *_) = how_to("studies.md")
    params = write_params(studies=study).model_dump(mode="json")
    params["models"]["detector"]["databases"] = {"mitdb": 1}
    params["models"]["detector"]["training"] |= {
        "examples_per_epoch": 32,
        "validation_examples": 32,
    }
    (tmp_path / "params.yaml").write_text(json.dumps(params))
    assert re.search(r"search_trial +20", sh(*command, "--", "--dry-run", cwd=tmp_path))
    with chdir(tmp_path):  # in this process, which spares starting torch for each trial
        plan = Plan(load_params(tmp_path / "params.yaml"))
        outputs = tuple(str(job.outputs[0]) for job in plan.inside(command[-1]))
        for job in Schedule(plan, Request(outputs)).due:
            execute(job)
    trials = pd.read_csv(tmp_path / "results/studies/my_study/trials.csv")
    assert (len(trials), set(trials["outcome"])) == (21, {"complete", "pruned"})
    assert re.search("my_study: (No trial was shown|Trial .+ wins)", sh(*command, cwd=tmp_path))


def test_the_model_like_another_in_the_docs_differs_only_as_written(how_to, write_params):
    (snippet,), _ = how_to("settings.md")
    models = write_params(models=snippet).models
    expected = models["detector"].model_dump() | {"exclude": ()}
    expected["noise"]["snr_db"] = (-10, 6)
    assert models["noisier_detector"].model_dump() == expected
