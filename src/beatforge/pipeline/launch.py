"""Starting Snakemake in a folder, with checked settings."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from contextlib import chdir
from itertools import pairwise
from pathlib import Path

from filelock import FileLock, Timeout

from beatforge.analysis.release import MANIFEST
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config import Params
from beatforge.pipeline.data import fetch
from beatforge.pipeline.outside import outside_hashes
from beatforge.pipeline.settings import (
    WORKFLOW_ROOT,
    check_networks,
    fingerprint,
    load_params,
    parse_params,
)
from beatforge.pipeline.watchdog import launcher_environment

SIMULATED_NOTICE = "SIMULATED.txt"
PROFILES = WORKFLOW_ROOT / "workflow" / "profiles"
SEEN = "work/seen"  # the hash of the release that Snakemake knows of


def launch(
    arguments: list[str], preset: str | None, folder: Path | None, source: str | None
) -> int:
    """Run the workflow with Snakemake's own `arguments`, and return its exit code."""
    params_file = _find_params(folder or Path(), preset)
    folder = (folder or (Path("runs", preset) if preset else Path())).absolute()
    params = load_params(params_file, preset)
    _check_once(params, folder)
    _keep_simulated_apart(params, folder)
    arguments = [
        str(PROFILES / a)
        if (PROFILES / a / "config.yaml").exists() and before == "--profile"
        else a
        for before, a in pairwise(["", *arguments])
    ]
    if source:
        os.environ[fetch.SOURCE_VARIABLE] = fetch.absolute_source(source)

    # The system frees this lock when a run is killed, which Snakemake's own would outlive.
    try:
        with FileLock(folder / "work" / "lock", blocking=False):
            _adopt_results(folder)
            write_json(folder / "work" / "params.json", params.model_dump(mode="json"))
            try:
                return _refetch(params, folder, arguments) or _snakemake(folder, arguments)
            finally:
                write_atomically(folder / SEEN, _manifest_hash(folder))
    except Timeout:
        raise InputError(f"another run is at work in {folder}; wait, or use --dir") from None


def _find_params(folder: Path, preset: str | None) -> Path:
    """The folder's params.yaml. A real run gets a copy of the default one to edit."""
    path, default = folder / "params.yaml", WORKFLOW_ROOT / "params.yaml"
    if path.exists():
        return path
    if preset:
        return default
    folder.mkdir(parents=True, exist_ok=True)
    return shutil.copyfile(default, path)


def check(params: Params, folder: Path) -> None:
    """Refuse what a run in `folder` would fail on. Relative paths start there."""
    with chdir(folder):
        _check_own_data(params)
        check_networks(params)


def _check_once(params: Params, folder: Path) -> None:
    """Skip importing torch when these very networks have passed before."""
    folder.mkdir(parents=True, exist_ok=True)
    with chdir(folder):
        _check_own_data(params)
        passed, jobs = Path("work/checked"), map(params.job, params.models)
        current = fingerprint(params, *(each for job in jobs for each in outside_hashes(job)))
        if not passed.exists() or passed.read_text() != current:
            check_networks(params)
            write_atomically(passed, current)


def _check_own_data(params: Params) -> None:
    if params.data.own:
        from beatforge.pipeline.data.own import check_own_data  # slow to import

        check_own_data(params)


def _keep_simulated_apart(params: Params, folder: Path) -> None:
    notice = folder / SIMULATED_NOTICE
    if params.data.simulated == notice.exists():
        return
    if notice.exists():
        raise InputError(f"{folder} holds a simulated run; give the real one another --dir")
    if (folder / "results").exists() or (folder / "data").exists():
        raise InputError(f"{folder} holds real data or results; give the demo another --dir")
    write_atomically(notice, "The data here is simulated, and so is every model and score.\n")


def _adopt_results(folder: Path) -> None:
    """Tell Snakemake which settings made results that a clone or a pull has brought.

    Otherwise it would go by file times, which git and DVC do not keep.
    """
    for kept in folder.glob("results/journals/*.log"):
        _adopt_journal(kept, folder / "work" / "studies" / kept.stem)
    known = (folder / ".snakemake" / "metadata").exists()
    seen = (folder / SEEN).read_text() if (folder / SEEN).exists() else None
    # Without a hash, the last run was killed, and any new release is its own.
    if (current := _manifest_hash(folder)) and (not known or seen not in (None, current)):
        committed = json.loads((folder / "results" / "release" / MANIFEST).read_bytes())["params"]
        write_json(folder / "work" / "params.json", committed)
        for database in committed["data"]["splits"]:
            fetch.expect_receipt(folder / "data" / database)
        for name, study in parse_params(committed, "the release's params").studies.items():
            for index in range(study.count):
                write_atomically(folder / "work" / "studies" / name / f"trial-{index}.done", "")
        _snakemake(folder, ["--touch", "--forceall"], quietly=True)
    (folder / SEEN).unlink(missing_ok=True)


def _adopt_journal(kept: Path, work: Path) -> None:
    """Go on from a journal that was pulled. A local one that differs from it is set aside."""
    live, pulled = work / "journal.log", kept.read_bytes()
    local = live.read_bytes() if live.exists() else b""
    if not local.startswith(pulled):
        if not pulled.startswith(local):
            live.rename(work / f"journal-{hashlib.sha256(local).hexdigest()[:8]}.log")
        write_atomically(live, pulled)


def _manifest_hash(folder: Path) -> str:
    manifest = folder / "results" / "release" / MANIFEST
    return hashlib.sha256(manifest.read_bytes()).hexdigest() if manifest.exists() else ""


def _refetch(params: Params, folder: Path, arguments: list[str]) -> int:
    """Snakemake watches only the receipts, so tell it when files have gone from beside them.

    In a run of its own: it overlooks every job downstream of a forced file that is ancient.
    """
    databases = [Path("data", name) for name in params.data.databases]
    receipts = [str(db / fetch.RECEIPT) for db in databases if fetch.lacks_files(folder / db)]
    only = ["--forcerun", *receipts, "--until", *receipts]
    return _snakemake(folder, arguments + only) if receipts else 0


def _snakemake(folder: Path, arguments: list[str], quietly: bool = False) -> int:
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(WORKFLOW_ROOT / "Snakefile")]
    command += ["--configfile", str(folder / "work" / "params.json"), "--cores", "all"]
    command += ["--nolock", "--rerun-incomplete", *arguments]
    return subprocess.run(
        command, cwd=folder, env=launcher_environment(), capture_output=quietly
    ).returncode
