"""`beatforge run`: starting Snakemake in a folder, with checked settings."""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import chdir, nullcontext, suppress
from itertools import pairwise
from pathlib import Path

from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.places import WORKFLOW_ROOT
from beatforge.pipeline.launch.checks import check_due, check_inputs
from beatforge.pipeline.launch.display import STATUSES, Display
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.launch.lock import launcher_environment, lock_folder
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.rule_job import RESULTS, SETTINGS, WORK
from beatforge.pipeline.launch.schedule import Request, Schedule
from beatforge.pipeline.launch.scores import LIVE_METRICS, print_scores, record_scores

SIMULATED_NOTICE = "SIMULATED.txt"
PROFILES = WORKFLOW_ROOT / "workflow" / "profiles"
LOG = WORK / "logs" / "snakemake.log"
POLL_S = 0.2
OPTIONS = [
    *("--snakefile", str(WORKFLOW_ROOT / "Snakefile"), "--configfile", str(SETTINGS)),
    *("--rerun-triggers", "mtime"),  # as in profiles/default, which a user's own would replace
    *("--cores", "all", "--scheduler", "greedy"),
    *("--nolock", "--ignore-incomplete"),  # the launcher locks, and an unfinished job has no stamp
]
# glibc would hand each step's tensors back to the system, and page faults would then take a quarter
# of an LSTM's training time.
KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(1 << 30)}


def launch(
    arguments: list[str],
    presets: Sequence[str],
    folder: Path | None,
    source: str | None,
    raw: bool = False,
) -> int:
    """Run the workflow with Snakemake's own `arguments`, and return its exit code."""
    params_file = _find_params(folder or Path(), presets)
    folder = (folder or (Path("runs", "-".join(presets)) if presets else Path())).absolute()
    params = load_params(params_file, *presets)
    if source:
        from beatforge.pipeline.data.fetch import SOURCE_VARIABLE, absolute_source  # slow to import

        os.environ[SOURCE_VARIABLE] = absolute_source(source)
    folder.mkdir(parents=True, exist_ok=True)
    with chdir(folder):
        check_inputs(params)
        _keep_simulated_apart(params, folder)
        with lock_folder():
            plan = Plan(params)
            return _run(plan, _spelled_out(arguments, plan), raw)


def _run(plan: Plan, arguments: list[str], raw: bool) -> int:
    schedule = Schedule(plan, request := Request.parse(arguments))
    for line in check_due(plan.params, schedule.due):
        print(line, file=sys.stderr)
    write_json(SETTINGS, plan.params.model_dump(mode="json"))
    if request.is_question:
        return _snakemake(arguments, None)
    is_plain = tuple(arguments) == request.targets and all(map(plan.named, request.targets))
    if is_plain and not schedule.due:  # which spares starting Snakemake
        print("Nothing to be done.", file=sys.stderr)
    elif code := _make(schedule, arguments, raw):
        return code
    after = Schedule(plan, Request(request.targets)) if schedule.due else schedule
    if schedule.due or not LIVE_METRICS.exists():
        record_scores(after)
    print_scores(after)
    return 0


def _make(schedule: Schedule, arguments: list[str], raw: bool) -> int:
    for kept in RESULTS.glob("journals/*.log"):
        _adopt_journal(kept, WORK / "studies" / kept.stem)
    # Whether the results that are there still hold shows only once such records are made again.
    records = [str(job.outputs[0]) for job in schedule.due if job.may_change_records]
    if records and any(job.stamp.exists() for job in schedule.asked):
        if code := _snakemake(records, None if raw else Display(len(records))):
            return code
        schedule = Schedule(schedule.plan, schedule.request)
    schedule.refuse_to_delete()
    return _snakemake(arguments, None if raw else Display(len(schedule.due)))


def _snakemake(arguments: list[str], display: Display | None) -> int:
    """With a `display`, Snakemake's own output goes to its log."""
    command = [sys.executable, "-P", "-m", f"{__package__}.engine", *OPTIONS, *arguments]
    environment = KEEP_MEMORY | launcher_environment()
    shutil.rmtree(STATUSES, ignore_errors=True)
    if not display:
        return subprocess.run(command, env=environment).returncode
    LOG.parent.mkdir(parents=True, exist_ok=True)
    with (
        LOG.open("w") as log,
        tempfile.TemporaryFile("w+") as printed,
        subprocess.Popen(command, env=environment, stdout=printed, stderr=log) as process,
    ):
        with display.live if display.console.is_terminal else nullcontext():
            while process.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(POLL_S)
                display.update()
        # With no job to speak for it, Snakemake does: of a target that it lacks, say.
        if not display.show_failures() and (process.returncode or not display.seen):
            printed.seek(0)
            print(printed.read(), end="", flush=True)
            print(LOG.read_text(), end="", file=sys.stderr)
    return process.returncode


def _spelled_out(arguments: list[str], plan: Plan) -> list[str]:
    """With the path of a bundled profile for its name, and the outputs in a folder for it."""
    spelled = []
    for before, each in pairwise(["", *arguments]):
        if before == "--profile" and (PROFILES / each / "config.yaml").exists():
            spelled.append(str(PROFILES / each))
        else:
            spelled += [str(job.outputs[0]) for job in plan.inside(each)] or [each]
    return spelled


def _find_params(folder: Path, presets: Sequence[str]) -> Path:
    """The folder's params.yaml. A real run gets a copy of the default one to edit."""
    path, default = folder / "params.yaml", WORKFLOW_ROOT / "params.yaml"
    if path.exists():
        return path
    if presets:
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
