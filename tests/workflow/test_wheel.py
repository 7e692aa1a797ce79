"""The built wheel, installed outside the checkout."""

import shutil
import sys

import pytest

from beatforge.analysis.release import load_release

pytestmark = pytest.mark.system


@pytest.fixture(scope="module")
def installed(root, sh, tmp_path_factory):
    """The environment of a command that finds the wheel ahead of the checkout."""
    folder = tmp_path_factory.mktemp("wheel")
    sh(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, root)
    install = ["install", "--no-deps", "--no-index", "--target", folder / "site"]
    sh(sys.executable, "-m", "pip", *install, *folder.glob("*.whl"))
    env = {"PYTHONPATH": str(folder / "site")}
    where = "from beatforge.pipeline.config.places import WORKFLOW_ROOT; print(WORKFLOW_ROOT)"
    assert sh(sys.executable, "-c", where, cwd=folder, env=env).startswith(str(folder))
    return env


@pytest.fixture(scope="module")
def finished(sh, installed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("anywhere")
    sh("beatforge", "run", "--preset", "demo", cwd=folder, env=installed)
    return folder / "runs/demo"


def test_a_second_demo_through_slurm_gives_the_same_bytes(root, sh, finished, outcome, tmp_path):
    if not shutil.which("sbatch"):
        pytest.skip("needs slurm-wlm")
    demo = ["beatforge", "run", "--preset", "demo", "--dir", tmp_path, "--", "--profile", "slurm"]
    assert "done     train_model detector" in sh(root / "workflow/local-slurm", *demo)
    assert "SLURM jobid" in (tmp_path / "work/logs/snakemake.log").read_text()
    assert outcome(tmp_path) == outcome(finished)


def test_an_install_from_a_git_url_analyses_without_torch(root, sh, finished, tmp_path):
    sh(sys.executable, "-m", "venv", tmp_path / "venv")
    programs = tmp_path / "venv/bin"
    sh(
        programs / "pip",
        "install",
        "--constraint",
        root / "constraints.txt",
        f"git+{root.as_uri()}",
    )
    assert "No module named 'torch'" in sh(programs / "python", "-c", "import torch", code=1)
    sh(programs / "beatforge", "analyze", finished / "data/mitdb/100", cwd=tmp_path)
    assert "<svg" in (tmp_path / "100.html").read_text()
    assert "beatforge[pipeline]" in sh(programs / "beatforge", "run", cwd=tmp_path, code=2)


def test_it_runs_the_demo_and_analyses_with_both_releases(sh, installed, finished, tmp_path):
    release = finished / "results/release"
    assert load_release(release).manifest["simulated"]
    analyze = ["beatforge", "analyze", finished / "data/mitdb/100"]
    assert "simulated" not in sh(*analyze, cwd=tmp_path, env=installed)
    assert "simulated" in sh(*analyze, "--release", release, cwd=tmp_path, env=installed)


def test_it_finds_the_beats_of_mitdb_100(sh, installed, real_data, tmp_path):
    record = real_data("mitdb", "100") / "mitdb/100"
    assert "2273 beats" in sh("beatforge", "analyze", record, cwd=tmp_path, env=installed)
