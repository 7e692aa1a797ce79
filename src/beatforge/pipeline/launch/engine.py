"""Running Snakemake, with its own output kept in a log."""

import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import nullcontext, suppress

from beatforge.pipeline.config.places import WORKFLOW_ROOT
from beatforge.pipeline.launch import status
from beatforge.pipeline.launch.display import Display
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.task import SETTINGS, WORK
from beatforge.pipeline.launch.watchdog import launcher_environment

LOG = WORK / "logs" / "snakemake.log"
POLL_S = 0.2
# glibc would hand each step's tensors back to the system, and page faults would then take a quarter
# of an LSTM's training time.
KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(1 << 30)}


def run_snakemake(plan: Plan, arguments: list[str], raw: bool, answers: bool = True) -> int:
    """Without `answers`, a run that starts no job and does not fail prints nothing."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(WORKFLOW_ROOT / "Snakefile")]
    command += ["--configfile", str(SETTINGS), "--cores", "all", "--scheduler", "greedy"]
    command += ["--nolock", "--ignore-incomplete", *arguments]  # an unfinished job has no stamp
    environment = KEEP_MEMORY | launcher_environment()
    shutil.rmtree(status.FOLDER, ignore_errors=True)
    if raw:
        return subprocess.run(command, env=environment).returncode
    LOG.parent.mkdir(parents=True, exist_ok=True)
    display, rules = Display(), {task.rule for task in plan.tasks.values()}
    with (
        LOG.open("w") as log,
        tempfile.TemporaryFile("w+") as printed,
        subprocess.Popen(command, env=environment, stdout=printed, stderr=log) as process,
    ):
        with display.live if display.console.is_terminal else nullcontext():
            ended, total = False, 0
            while not ended:
                with suppress(subprocess.TimeoutExpired):
                    ended = process.wait(POLL_S) is not None
                statuses = status.read_statuses()
                display.update(statuses, total := total or _planned_jobs(rules))
        # With no job to speak for it, Snakemake does: of a dry run, say, or a target it lacks.
        if not display.show_failures() and (process.returncode or (answers and not display.seen)):
            printed.seek(0)
            print(printed.read(), end="", flush=True)
            print(LOG.read_text(), end="", file=sys.stderr)
    return process.returncode


def _planned_jobs(rules: set[str]) -> int:
    """From Snakemake's table of job counts, once that is whole."""
    table = re.search(
        r"^Job stats:.+?^total ", LOG.read_text(errors="replace"), re.MULTILINE | re.DOTALL
    )
    rows = re.findall(r"^(\w+) +(\d+)$", table[0] if table else "", re.MULTILINE)
    return sum(int(count) for rule, count in rows if rule in rules)
