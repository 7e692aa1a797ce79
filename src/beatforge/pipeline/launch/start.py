"""Starting Snakemake in a folder, with checked settings."""

import hashlib
import os
import shutil
import sys
from contextlib import chdir
from itertools import pairwise
from pathlib import Path

from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.places import WORKFLOW_ROOT
from beatforge.pipeline.launch.checks import check_once
from beatforge.pipeline.launch.display import show_results
from beatforge.pipeline.launch.engine import run_snakemake
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.launch.lock import lock_folder
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.stamps import Stamps, may_change_records
from beatforge.pipeline.launch.task import RESULTS, SETTINGS, WORK, Kind

SIMULATED_NOTICE = "SIMULATED.txt"
PROFILES = WORKFLOW_ROOT / "workflow" / "profiles"
# Snakemake's options whose answer may be piped on, and so must stand alone.
QUESTIONS = ("--dag", "--rulegraph", "--filegraph", "--d3dag", "--list", "--summary", "--detailed")


def launch(
    arguments: list[str],
    preset: str | None,
    folder: Path | None,
    source: str | None,
    raw: bool = False,
) -> int:
    """Run the workflow with Snakemake's own `arguments`, and return its exit code."""
    params_file = _find_params(folder or Path(), preset)
    folder = (folder or (Path("runs", preset) if preset else Path())).absolute()
    params = load_params(params_file, *filter(None, [preset]))
    arguments = [
        str(PROFILES / a)
        if (PROFILES / a / "config.yaml").exists() and before == "--profile"
        else a
        for before, a in pairwise(["", *arguments])
    ]
    if "--allowed-rules" in arguments:  # a step's data is part of it, as when it had no rules
        after = arguments.index("--allowed-rules") + 1
        arguments[after:after] = ["add_noise", "segment_beats", "balance_classes"]
    if source:
        from beatforge.pipeline.data.fetch import SOURCE_VARIABLE, absolute_source  # slow to import

        os.environ[SOURCE_VARIABLE] = absolute_source(source)
    folder.mkdir(parents=True, exist_ok=True)
    with chdir(folder):
        check_once(params)
        _keep_simulated_apart(params, folder)
        with lock_folder():
            return _run(Plan(params), arguments, raw)


def _run(plan: Plan, arguments: list[str], raw: bool) -> int:
    stamps, asked = Stamps(), [plan.tasks.get(Path(each)) for each in arguments]
    everything = [task for task in plan.tasks.values() if task.kind is not Kind.SCRATCH]
    if all(task and not stamps.reason(task) for task in asked or everything):  # spares Snakemake
        print("Nothing to be done.", file=sys.stderr)
        if not asked:
            show_results(plan, stamps)
        return 0
    write_json(SETTINGS, plan.params.model_dump(mode="json"))
    for kept in RESULTS.glob("journals/*.log"):
        _adopt_journal(kept, WORK / "studies" / kept.stem)
    # Whether results that are there still hold shows only once such records have been made again.
    unsettled = any(
        may_change_records(task) and stamps.reason(task) for task in plan.tasks.values()
    )
    if unsettled and RESULTS.exists() and not {"--until", "-U"} & set(arguments):
        only_data = [*arguments, "--until", "fetch_database", "import_own"]
        if code := run_snakemake(plan, only_data, raw, answers=False):
            return code
    if not (code := run_snakemake(plan, arguments, raw)) and not any(
        a.startswith(QUESTIONS) for a in arguments
    ):
        show_results(plan, Stamps())
    return code


def _find_params(folder: Path, preset: str | None) -> Path:
    """The folder's params.yaml. A real run gets a copy of the default one to edit."""
    path, default = folder / "params.yaml", WORKFLOW_ROOT / "params.yaml"
    if path.exists():
        return path
    if preset:
        return default
    folder.mkdir(parents=True, exist_ok=True)
    return shutil.copyfile(default, path)


def _keep_simulated_apart(params: Params, folder: Path) -> None:
    notice = folder / SIMULATED_NOTICE
    if params.data.simulated == notice.exists():
        return
    if notice.exists():
        raise InputError(f"{folder} holds a simulated run; give the real one another --dir")
    if (folder / "results").exists() or (folder / "data").exists():
        raise InputError(f"{folder} holds real data or results; give the demo another --dir")
    write_atomically(notice, "The data here is simulated, and so is every model and score.\n")


def _adopt_journal(kept: Path, work: Path) -> None:
    """Go on from a journal that was pulled. A local one that differs from it is set aside."""
    live, pulled = work / "journal.log", kept.read_bytes()
    local = live.read_bytes() if live.exists() else b""
    if not local.startswith(pulled):
        if not pulled.startswith(local):
            live.rename(work / f"journal-{hashlib.sha256(local).hexdigest()[:8]}.log")
        write_atomically(live, pulled)
