"""Real DVC runs of the repository's own dvc.yaml, on simulated data."""

import json
import re
import shutil
import urllib.request

import pytest
from moto.server import ThreadedMotoServer

pytestmark = pytest.mark.system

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
    for name in ("dvc.yaml", ".dvcignore", ".gitignore", "Snakefile", "LICENSE"):
        shutil.copy(root / name, folder)
    for name in ("src", "workflow", "profiles", "firmware", "benchmarks"):
        shutil.copytree(root / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    small(folder, "qvat", "qvat_search_back", studies={"study": STUDY})

    def run(command, code=0, cwd=folder):
        own_code = {"PYTHONPATH": f"{cwd}/src"}
        return sh(*command.split(), cwd=cwd, code=code, env=IDENTITY | KEYS | own_code)

    for command in (
        "git init",
        "dvc init",
        "beatforge plan",
        "dvc repro",
        "git add .",
        "git commit -m first",
    ):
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
    assert (clone / "results/journals/study.log").read_bytes()
    assert "up to date" in repo("dvc status", cwd=clone)
    assert "Nothing to be done" in repo("beatforge run", cwd=clone)


def test_the_release_is_fetched_from_the_git_url_alone(repo, tmp_path):
    url = repo.folder.as_uri()
    repo("git tag -a release@v1.0.0 -m first")
    repo(f"dvc get {url} results/release", cwd=tmp_path)
    repo(f"dvc artifacts get {url} release --rev v1.0.0 --out tagged", cwd=tmp_path)
    for release in ("release", "tagged"):
        analyze = f"beatforge analyze {repo.folder}/data/mitdb/100 --release {release}"
        assert "simulated" in repo(analyze, cwd=tmp_path)


def test_a_damaged_record_is_mended_and_changes_no_result(repo):
    whole = (path := repo.folder / "data/mitdb/100.dat").read_bytes()
    path.write_bytes(b"damaged")
    repo("beatforge run data/mitdb -- --force")
    assert path.read_bytes() == whole
    assert not repo("git status --short")


def test_a_bad_key_is_refused_before_any_output_is_deleted(repo):
    printed = repo("dvc exp run -S models.qvat.paper_minutes=-1 model@qvat", code=255)
    assert "models.qvat.paper_minutes" in printed
    assert (repo.folder / "results/models/qvat/training/curves.csv").exists()
    repo("git reset --hard")


def jobs(printed):
    return set(re.findall(r"^done +(\w+_(?:model|trial) \w+)", printed, re.MULTILINE))


def stages(printed):
    return re.findall(r"Running stage '(\S+)'", printed)


def test_a_clone_without_a_remote_redoes_only_what_an_edit_changed(repo, tmp_path):
    repo(f"git clone . {tmp_path}")
    package = tmp_path / "src/beatforge"
    for name in ("runners/qvat.py", "pipeline/steps/train_model.py"):
        (package / name).write_text(f"# A comment.\n{(package / name).read_text()}")
    assert stages(repo("dvc repro --allow-missing", cwd=tmp_path)) == ["plan"]
    assert not (tmp_path / "data").exists()

    for name in ("analysis/summary.py", "pipeline/systems/qvat/paper.py"):
        with (package / name).open("a") as file:
            file.write("edited = True\n")
    rebuild = "beatforge run", "dvc repro plan", "dvc repro --allow-missing"
    printed = "".join(repo(command, cwd=tmp_path) for command in rebuild)
    assert jobs(printed) == {"evaluate_model qvat", "evaluate_model qvat_search_back"}
    assert "changed deps" not in repo("dvc status", cwd=tmp_path)
    assert (tmp_path / "data/mitdb/100.dat").exists()


def test_an_experiment_in_a_clone_runs_one_model_and_keeps_the_users_files(repo, root, tmp_path):
    repo(f"git clone . {tmp_path}")
    mine = [tmp_path / "data/my_patients/a.csv", tmp_path / "data/mitdb/100.mine"]
    for path in mine:
        path.parent.mkdir(parents=True)
        path.write_text("mine")
    page = (root / "docs/experiments.md").read_text()
    command = re.search(r"^    (dvc exp run .+qvat.+)", page, re.MULTILINE)[1]
    printed = repo(re.sub(r"\[.+]", "[0.9]", command.replace("'", "")), cwd=tmp_path)

    assert [path.read_text() for path in mine] == ["mine", "mine"]
    assert stages(printed) == ["plan", "model@qvat"]
    assert jobs(printed) == {"train_model qvat", "export_model qvat", "evaluate_model qvat"}
    assert re.findall(r"^  (\w+) +f1 ", printed, re.MULTILINE) == ["qvat"]
    (changed,) = json.loads(repo("dvc metrics diff --json", cwd=tmp_path)).values()
    assert {key.split(".")[0] for key in changed} == {"qvat"}
    shown = repo("dvc exp show --only-changed --drop plan|results|src --csv", cwd=tmp_path)
    assert shown.splitlines()[0].endswith(",Created,qvat.f1,models.qvat.k_grid")


def test_dvc_notices_an_edit_to_a_users_own_module(repo, tmp_path):
    repo(f"git clone . {tmp_path}")
    module = (
        "from beatforge.pipeline.tasks.detection import Detection\nclass Mine(Detection): n = 1"
    )
    (tmp_path / "mine.py").write_text(module)
    params = json.loads((tmp_path / "params.yaml").read_text())
    params["models"]["qvat"]["task"] = "mine:Mine"
    (tmp_path / "params.yaml").write_text(json.dumps(params))
    repo("dvc repro plan", cwd=tmp_path)
    before = json.loads((tmp_path / "results/plan.json").read_text())["plan"]["model"]

    (tmp_path / "mine.py").write_text(module.replace("1", "2"))
    assert stages(repo("dvc repro plan", cwd=tmp_path)) == ["plan"]
    after = json.loads((tmp_path / "results/plan.json").read_text())["plan"]["model"]
    assert [name for name in after if after[name] != before[name]] == ["qvat"]
