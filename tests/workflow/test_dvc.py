"""Real DVC runs of the repository's own dvc.yaml, on simulated data."""

import json
import re
import shutil

import pytest
from ruamel.yaml import YAML

IDENTITY = {
    f"GIT_{who}_{what}": value
    for who in ("AUTHOR", "COMMITTER")
    for what, value in (("NAME", "test"), ("EMAIL", "test@example.invalid"))
}


@pytest.fixture(scope="module")
def repo(root, demo, sh, tmp_path_factory):
    """Runs commands in a reproduced and committed project of two quick models."""
    folder = tmp_path_factory.mktemp("project")
    for name in ("dvc.yaml", ".dvcignore", ".gitignore"):
        shutil.copy(root / name, folder)
    shutil.copytree(root / "src", folder / "src", ignore=shutil.ignore_patterns("__pycache__"))
    params = demo.model_dump(mode="json")
    params["models"] = {name: params["models"][name] for name in ("qvat", "qvat_search_back")}
    params |= {"studies": {}, "release": {"detector": "qvat"}}
    YAML().dump(params, folder / "params.yaml")
    (folder / "SIMULATED.txt").touch()

    def run(command, code=0):
        return sh(*command.split(), cwd=folder, code=code, env=IDENTITY)

    for command in ("git init", "dvc init", "dvc repro", "git add .", "git commit -m first"):
        run(command)
    run.folder = folder
    return run


def test_a_second_run_does_nothing(repo):
    assert "Running stage" not in repo("dvc repro")


def test_a_bad_key_is_refused_before_any_output_is_deleted(repo):
    printed = repo("dvc exp run -S models.qvat.paper_minutes=-1 train@qvat", code=255)
    assert "models.qvat.paper_minutes" in printed
    assert (repo.folder / "results/models/qvat/training/curves.csv").exists()
    repo("git reset --hard")


def test_an_experiment_reruns_one_model_and_shows_in_the_metrics(repo):
    printed = repo("dvc exp run -S models.qvat.k_grid=[0.9]")
    stages = re.findall(r"Running stage '(.+)'", printed)
    assert stages == ["check", "train@qvat", "export@qvat", "evaluate@qvat", "edge", "release"]
    changed = json.loads(repo("dvc metrics diff --json"))["results/detection/metrics.json"]
    assert {key.split(".")[0] for key in changed} == {"qvat"}
    assert changed["qvat.paper.k"]["new"] == 0.9
