"""Starting Snakemake in a folder, with checked settings."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from filelock import FileLock, Timeout

from beatforge.analysis.release import MANIFEST
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config import Params
from beatforge.pipeline.data import fetch
from beatforge.pipeline.settings import WORKFLOW_ROOT, check_networks, fingerprint, load_params

SIMULATED_NOTICE = "SIMULATED.txt"


def launch(
    arguments: list[str], preset: str | None, folder: Path | None, source: str | None
) -> int:
    """Run the workflow with Snakemake's own `arguments`, and return its exit code."""
    params_file = _find_params(folder or Path(), preset)
    folder = (folder or (Path("runs", preset) if preset else Path())).absolute()
    params = load_params(params_file, preset)
    _check_networks_once(params, folder)
    _keep_simulated_apart(params, folder)
    if source:
        os.environ[fetch.SOURCE_VARIABLE] = fetch.absolute_source(source)

    # The system frees this lock when a run is killed, which Snakemake's own would outlive.
    try:
        with FileLock(folder / "work" / "lock", blocking=False):
            _adopt_committed_results(folder)
            write_json(folder / "work" / "params.json", params.model_dump(mode="json"))
            return _snakemake(folder, _refetch(params, folder), arguments)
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


def _check_networks_once(params: Params, folder: Path) -> None:
    """Skip importing torch when these very settings have passed before."""
    passed = folder / "work" / "checked"
    if not passed.exists() or passed.read_text() != fingerprint(params):
        check_networks(params)
        write_atomically(passed, fingerprint(params))


def _keep_simulated_apart(params: Params, folder: Path) -> None:
    notice = folder / SIMULATED_NOTICE
    if params.data.simulated == notice.exists():
        return
    if notice.exists():
        raise InputError(f"{folder} holds a simulated run; give the real one another --dir")
    if (folder / "results").exists() or (folder / "data").exists():
        raise InputError(f"{folder} holds real data or results; give the demo another --dir")
    write_atomically(notice, "The data here is simulated, and so is every model and score.\n")


def _adopt_committed_results(folder: Path) -> None:
    """Tell Snakemake which settings made the results of a clone, which carries no history.

    Otherwise it would go by file times, which git and DVC do not keep.
    """
    manifest = folder / "results" / "release" / MANIFEST
    if manifest.exists() and not (folder / ".snakemake" / "metadata").exists():
        committed = json.loads(manifest.read_bytes())["params"]
        write_json(folder / "work" / "params.json", committed)
        for database in committed["data"]["splits"]:
            fetch.expect_receipt(folder / "data" / database)
        _snakemake(folder, ["--touch", "--forceall"], [], quietly=True)


def _refetch(params: Params, folder: Path) -> list[str]:
    """Snakemake watches only the receipts, so tell it when files have gone from beside them."""
    databases = [Path("data", name) for name in params.data.splits]
    receipts = [str(db / fetch.RECEIPT) for db in databases if fetch.lacks_files(folder / db)]
    return ["--forcerun", *receipts] if receipts else []


def _snakemake(folder: Path, own: list[str], arguments: list[str], quietly: bool = False) -> int:
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(WORKFLOW_ROOT / "Snakefile")]
    command += ["--configfile", str(folder / "work" / "params.json"), *own, "--cores", "all"]
    command += ["--nolock", "--rerun-incomplete", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=quietly, check=False).returncode
