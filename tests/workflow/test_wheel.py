"""The built wheel, installed outside the checkout."""

import re
import shutil
import sys
from pathlib import Path

import pytest

from beatforge.analysis.release import load_release

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def installed(root, sh, tmp_path_factory):
    """The environment of a command that finds the wheel ahead of the checkout."""
    folder = tmp_path_factory.mktemp("wheel")
    sh(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, root)
    install = ["install", "--no-deps", "--no-index", "--no-compile", "--target", folder / "site"]
    sh(sys.executable, "-m", "pip", *install, *folder.glob("*.whl"))
    env = {"PYTHONPATH": str(folder / "site")}
    where = "from beatforge.pipeline.config.places import WORKFLOW_ROOT; print(WORKFLOW_ROOT)"
    assert sh(sys.executable, "-c", where, cwd=folder, env=env).startswith(str(folder))
    return env


@pytest.fixture(scope="module")
def write_params(small):
    """The least that gives a release with all its builds."""
    roles = {role: role for role in ("detector", "classifier")}
    return lambda folder: small(folder, *roles, release=roles)


@pytest.fixture(scope="module")
def finished(sh, installed, write_params, tmp_path_factory):
    write_params(folder := tmp_path_factory.mktemp("anywhere"))
    sh("beatforge", "run", cwd=folder, env=installed)
    return folder


def test_it_holds_every_file_of_the_package_the_workflow_and_the_firmware(root, sh, installed):
    bundled = ("Snakefile", "LICENSE", "params.yaml", "workflow", "profiles", "firmware")
    site = Path(installed["PYTHONPATH"])
    places = {name: site / name for name in sh("git", "ls-files", cwd=root / "src").splitlines()}
    for name in sh("git", "ls-files", *bundled, cwd=root).splitlines():
        places[name] = site / "beatforge/pipeline/bundled" / name
    assert len(places) > 100
    assert [name for name, place in places.items() if not place.is_file()] == []


def test_it_plans_the_whole_demo_from_its_own_settings(sh, installed, demo, tmp_path):
    printed = sh("beatforge", "run", "--preset", "demo", "--", "-n", cwd=tmp_path, env=installed)
    assert re.search(rf"train_model +{len(demo.models)}\n", printed)


def test_a_second_run_through_slurm_gives_the_same_bytes(
    root, sh, write_params, finished, outcome, tmp_path
):
    if not shutil.which("sbatch"):
        pytest.skip("needs slurm-wlm")
    write_params(tmp_path)
    shutil.copytree(finished / "data", tmp_path / "data")  # halves the jobs, which Slurm makes slow
    run = ["beatforge", "run", "--dir", tmp_path, "--", "--profile", "slurm"]
    assert "done     train_model detector" in sh(root / "workflow/local-slurm", *run)
    assert "SLURM jobid" in (tmp_path / "work/logs/snakemake.log").read_text()
    assert outcome(tmp_path) == outcome(finished)


def test_an_install_from_a_git_url_analyses_without_torch(root, sh, finished, tmp_path):
    sh(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    programs = tmp_path / "venv/bin"
    install = ["--python", programs / "python", "install", "--no-compile"]
    pinned = ["--constraint", root / "constraints.txt", f"git+{root.as_uri()}"]
    sh(sys.executable, "-m", "pip", *install, *pinned, env={"PYTHONPATH": ""})
    assert "No module named 'torch'" in sh(programs / "python", "-c", "import torch", code=1)
    sh(programs / "beatforge", "analyze", finished / "data/mitdb/100", cwd=tmp_path)
    assert "<svg" in (tmp_path / "100.html").read_text()
    assert "beatforge[pipeline]" in sh(programs / "beatforge", "run", cwd=tmp_path, code=2)


def test_it_makes_a_release_and_analyses_with_both(sh, installed, finished, tmp_path):
    release = finished / "results/release"
    assert load_release(release).manifest["simulated"]
    assert all((release / name).exists() for name in ("c/beatforge.c", "detector.int8.tflite"))
    analyze = ["beatforge", "analyze", finished / "data/mitdb/100"]
    assert "simulated" not in sh(*analyze, cwd=tmp_path, env=installed)
    assert "simulated" in sh(*analyze, "--release", release, cwd=tmp_path, env=installed)


def test_it_finds_the_beats_of_mitdb_100(sh, installed, real_data, tmp_path):
    record = real_data("mitdb", "100") / "mitdb/100"
    assert "2273 beats" in sh("beatforge", "analyze", record, cwd=tmp_path, env=installed)
