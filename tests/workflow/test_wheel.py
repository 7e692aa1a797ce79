"""The built wheel, installed outside the checkout."""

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
    where = "from beatforge.pipeline.settings import WORKFLOW_ROOT; print(WORKFLOW_ROOT)"
    assert sh(sys.executable, "-c", where, cwd=folder, env=env).startswith(str(folder))
    return env


def test_it_runs_the_demo_and_analyses_with_both_releases(sh, installed, tmp_path):
    sh("beatforge", "run", "--preset", "demo", cwd=tmp_path, env=installed)
    release = tmp_path / "runs/demo/results/release"
    assert load_release(release).manifest["simulated"]
    analyze = ["beatforge", "analyze", "runs/demo/data/mitdb/100"]
    assert "simulated" not in sh(*analyze, cwd=tmp_path, env=installed)
    assert "simulated" in sh(*analyze, "--release", release, cwd=tmp_path, env=installed)


def test_it_finds_the_beats_of_mitdb_100(sh, installed, real_data, tmp_path):
    record = real_data("mitdb", "100") / "mitdb/100"
    assert "2273 beats" in sh("beatforge", "analyze", record, cwd=tmp_path, env=installed)
