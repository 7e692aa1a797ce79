"""Real DVC runs of the repository's own dvc.yaml, on simulated data."""

import json
import re
import shutil
import urllib.request

import pytest
from moto.server import ThreadedMotoServer

IDENTITY = {
    f"GIT_{who}_{what}": value
    for who in ("AUTHOR", "COMMITTER")
    for what, value in (("NAME", "test"), ("EMAIL", "test@example.invalid"))
}
KEYS = {
    "AWS_ACCESS_KEY_ID": "test",
    "AWS_SECRET_ACCESS_KEY": "test",
    "AWS_DEFAULT_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
}
STUDY = {"model": "qvat_search_back", "space": {"search_back": [True]}}


@pytest.fixture(scope="module")
def repo(root, small, sh, tmp_path_factory):
    """Runs commands in a reproduced and committed project of two quick models."""
    folder = tmp_path_factory.mktemp("project")
    for name in ("dvc.yaml", ".dvcignore", ".gitignore"):
        shutil.copy(root / name, folder)
    shutil.copytree(root / "src", folder / "src", ignore=shutil.ignore_patterns("__pycache__"))
    small(folder, "qvat", "qvat_search_back", studies={"study": STUDY})

    def run(command, code=0, cwd=folder):
        return sh(*command.split(), cwd=cwd, code=code, env=IDENTITY | KEYS)

    for command in ("git init", "dvc init", "dvc repro", "git add .", "git commit -m first"):
        run(command)
    run.folder = folder
    return run


def test_a_second_run_does_nothing(repo):
    assert "Running stage" not in repo("dvc repro")


@pytest.fixture(params=["folder", "s3"])
def remote(request, tmp_path):
    """The commands that name it."""
    if request.param == "folder":
        yield [f"dvc remote add --local -f -d store {tmp_path / 'store'}"]
        return
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    url = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    urllib.request.urlopen(urllib.request.Request(f"{url}/bucket", method="PUT")).close()
    yield [
        "dvc remote add --local -f -d store s3://bucket",
        f"dvc remote modify --local store endpointurl {url}",
    ]
    server.stop()


def test_after_a_push_a_clone_and_a_pull_there_is_nothing_to_redo(repo, remote, tmp_path):
    clone = tmp_path / "clone"
    repo(f"git clone . {clone}")
    for folder, last in ((repo.folder, "dvc push"), (clone, "dvc pull")):
        for command in (*remote, last):
            repo(command, cwd=folder)
    assert (clone / "results/journals/study.log").exists()
    assert "up to date" in repo("dvc status", cwd=clone)
    assert "Nothing to be done" in repo("beatforge run", cwd=clone)


def test_a_clone_without_a_remote_fetches_and_trains_nothing(repo, tmp_path):
    repo(f"git clone . {tmp_path}")
    planned = repo("beatforge run", cwd=tmp_path)
    assert not re.search("train_model|search_trial|evaluate_model", planned)
    assert (tmp_path / "data/mitdb/100.dat").exists()


def test_the_release_is_fetched_from_the_git_url_alone(repo, tmp_path):
    url = repo.folder.as_uri()
    repo("git tag -a release@v1.0.0 -m first")
    repo(f"dvc get {url} results/release", cwd=tmp_path)
    repo(f"dvc artifacts get {url} release --rev v1.0.0 --out tagged", cwd=tmp_path)
    for release in ("release", "tagged"):
        analyze = f"beatforge analyze {repo.folder}/data/mitdb/100 --release {release}"
        assert "simulated" in repo(analyze, cwd=tmp_path)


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
