import os
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from rules_of_thumb import RULES_OF_THUMB
from served import Served

from beatforge.analysis.release import Release
from beatforge.pipeline.data.fetch import fetch
from beatforge.pipeline.data.simulator.heart import simulate, with_ventricular_fibrillation
from beatforge.pipeline.data.simulator.mirror import write_mirror
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.launch.plan import Plan

ROOT = Path(__file__).parents[1]
REAL_SOURCE = os.environ.pop("BEATFORGE_SOURCE", None) or os.environ.get("BEATFORGE_TEST_SOURCE")
if REAL_SOURCE:  # kept from the runs under test, but passed on to pytest's own workers
    os.environ["BEATFORGE_TEST_SOURCE"] = REAL_SOURCE
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
os.environ["DVC_NO_ANALYTICS"] = "1"
# Hundreds of processes start, side by side. None should compile its imports again, or spin in wait.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_WAIT_POLICY": "passive"}

# The demo keeps both cores busy while Slurm, in test_wheel, mostly waits. The short files come
# last, so that the workers end together.
LONGEST_FIRST = (
    "test_snakemake",
    "test_wheel",
    "test_projects",
    "test_dvc",
    "test_budgets",
    "test_crashes",
)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    def rank(item):
        if item.path.stem in LONGEST_FIRST:
            return LONGEST_FIRST.index(item.path.stem)
        return len(LONGEST_FIRST) + (item.path.parent.name != "workflow")

    items.sort(key=rank)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def demo():
    return load_params(ROOT / "params.yaml", "demo")


@pytest.fixture(scope="session")
def mirror(demo, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mirror")
    for name, splits in demo.data.splits.items():
        write_mirror(name, splits.all, demo.data.simulated_minutes, folder)
    return folder


@pytest.fixture(scope="session")
def data(demo, mirror, tmp_path_factory):
    """The demo's simulated databases, fetched, and its prepared sets."""
    folder = tmp_path_factory.mktemp("data")
    for name, splits in demo.data.splits.items():
        fetch(name, splits.all, folder, str(mirror))
    for task in Plan(demo).named("prepare"):
        pkgutil.resolve_name(task.function)(task.arguments[0], folder)
    return folder


@pytest.fixture(scope="session")
def real_data(tmp_path_factory):
    """Fetches the named real records, and returns the data folder."""
    if not REAL_SOURCE:
        pytest.skip("needs the real databases: set BEATFORGE_SOURCE to a copy of them")
    folder = tmp_path_factory.mktemp("real")

    def get(database, *records):
        fetch(database, records, folder, REAL_SOURCE)
        return folder

    get.source = REAL_SOURCE
    return get


@pytest.fixture(scope="session")
def ecg():
    """Makes a simulated lead and the positions of its beats."""

    def make(duration_s=30, fs=360, seed=0, usual="N"):
        heart = simulate(duration_s, fs, np.random.default_rng(seed), usual=usual)
        return heart.signals[0], np.array([round(beat.time_s * fs) for beat in heart.beats])

    return make


@pytest.fixture(scope="session")
def sh():
    """Runs a command, checks its exit code, and returns all that it printed."""

    def run(*command, cwd=None, code=0, env=None):
        done = subprocess.run(
            [str(part) for part in command],
            cwd=cwd,
            env=os.environ | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == code, done.stdout[-4000:]
        return done.stdout

    return run


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture
def page(browser):
    """A tab of headless Chromium, which must log no error."""
    tab, errors = browser.new_page(), []
    tab.on("pageerror", lambda error: errors.append(error))
    tab.on("dialog", lambda dialog: (errors.append(dialog.message), dialog.dismiss()))
    yield tab
    tab.context.close()
    assert not errors


@pytest.fixture
def plain_rhythm_models(monkeypatch):
    """Gives every release the rhythm runners, with rules of thumb in place of their networks.

    So a test knows what each model says, and can check what is made of that.
    """
    load, runner = Release.__init__, Release.runner

    def with_roles(self, folder, manifest, files):
        roles = manifest["roles"] | dict.fromkeys(RULES_OF_THUMB, manifest["roles"]["detector"])
        load(self, folder, manifest | {"roles": roles}, files)

    def by_role(self, role, *options):
        return RULES_OF_THUMB.get(role) or runner(self, role, *options)

    monkeypatch.setattr(Release, "__init__", with_roles)
    monkeypatch.setattr(Release, "runner", by_role)


@pytest.fixture(scope="session")
def episodes_ecg():
    """At 250 Hz: sinus rhythm, atrial fibrillation from 40 s, and ventricular from 110 to 130 s."""
    rng, parts = np.random.default_rng(3), (("(N", 40), ("(AFIB", 50), ("(N", 70))
    hearts = [simulate(length_s, 250, rng, only=rhythm) for rhythm, length_s in parts]
    hearts[-1] = with_ventricular_fibrillation(hearts[-1], 250, 20, 40, rng)
    signal = np.concatenate([heart.signals[0] for heart in hearts])
    signal.flags.writeable = False
    return signal


@pytest.fixture
def serve(tmp_path):
    """Starts `beatforge monitor` or `beatforge review` in the test's folder."""
    started = []

    def start(*arguments):
        started.append(Served(arguments, tmp_path))
        return started[-1]

    yield start
    for each in started:
        each.process.kill()
        each.process.wait()
