"""The task of docs/own-task.md, from a module outside the package."""

import json
import re
import sys

import pytest

from beatforge.errors import InputError
from beatforge.pipeline.systems import outside_files
from beatforge.pipeline.tasks import task_of


@pytest.fixture
def folder(root, tmp_path, monkeypatch):
    code = re.search(r"```python\n(.+?)```", (root / "docs/own-task.md").read_text(), re.DOTALL)
    (tmp_path / "my_tasks.py").write_text(code[1])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    yield tmp_path
    sys.modules.pop("my_tasks", None)


def test_a_task_beside_the_params_gates_and_scores_its_model(sh, small, folder):
    small(folder, "qvat")
    params = json.loads((folder / "params.yaml").read_text())
    params["models"]["counter"] = {"like": "qvat", "task": "my_tasks:BeatCount"}
    (folder / "params.yaml").write_text(json.dumps(params))
    sh("beatforge", "run", "results/models/counter/evaluation", cwd=folder)

    model = folder / "results/models/counter"
    metrics = json.loads((model / "evaluation/metrics.json").read_text())
    assert set(metrics) == {"format", "simulated", "test", "paper"}
    assert 90 < metrics["test"]["agreement"] <= 100
    entry = json.loads((model / "export/manifest.json").read_text())["models"]["counter"]
    assert list(entry["validation_f1"]["float"]) == ["clean"]


def test_a_model_depends_on_its_tasks_file_and_takes_its_headline(demo, folder):
    model = demo.job("qvat").changed({"task": "my_tasks:BeatCount"}).model
    assert outside_files(model) == [folder / "my_tasks.py"]
    assert task_of(model).headline({"test": {"agreement": 99.0}}, shipped=True) == {"f1": 99.0}
    assert "task" not in demo.models["qvat"].model_dump()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("my_taks:BeatCount", "task: no module 'my_taks' is installed"),
        ("my_tasks:agreement", "my_tasks.py has no Task called agreement"),
    ],
)
def test_a_missing_task_is_named(demo, folder, name, message):
    with pytest.raises(InputError, match=message):
        task_of(demo.job("qvat").changed({"task": name}).model)


def test_no_task_imports_the_training_stack(sh):
    code = """
import importlib, pkgutil, sys
from beatforge.pipeline import tasks
for each in pkgutil.iter_modules(tasks.__path__):
    importlib.import_module(f"{tasks.__name__}.{each.name}")
print("loaded:", *{"torch", "optuna", "matplotlib"} & set(sys.modules))
"""
    assert sh(sys.executable, "-c", code).splitlines()[-1] == "loaded:"
