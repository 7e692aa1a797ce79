"""What each rule runs: `python -m beatforge.pipeline.launch.worker LOG OUTPUT...`."""

import gc
import importlib
import json
import logging
import sys
from pathlib import Path

from beatforge.errors import InputError
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.launch.code import undeclared
from beatforge.pipeline.launch.loading import parse_params
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.stamps import FORCED, Stamps, reason_path, stamp_path, write_stamp
from beatforge.pipeline.launch.status import Status, StatusHandler
from beatforge.pipeline.launch.task import SETTINGS, Kind, Task
from beatforge.pipeline.launch.tuning import tuned
from beatforge.pipeline.launch.watchdog import end_with_launcher
from beatforge.pipeline.training.attempt import Attempt

log = logging.getLogger("beatforge")


def execute(task: Task, accelerator: str = "auto") -> None:
    """Call the task's step, and stamp what it made."""
    stamps, resuming = Stamps(), {}
    for each in task.after:
        if each.kind is Kind.SCRATCH and (stale := stamps.reason(each)):
            raise InputError(f"{each} is due again, since {stale}; run the command once more")
    declaration = stamps.declaration(task)  # before the step, during which a file may be edited
    reason = (
        reason_path(task).read_text().splitlines()[0]
        if reason_path(task).exists()
        else "it was asked for"
    )
    log.info("%s runs because %s", task, reason)
    if task.released_name:
        name = fingerprint(stamps.declaration(task.shares or task))
        resuming["attempt"] = Attempt(name, task.released_name(), reason == FORCED, accelerator)
    arguments = [tuned(each) if isinstance(each, Job) else each for each in task.arguments]
    stamp_path(task).unlink(missing_ok=True)
    loaded = set(sys.modules)
    getattr(importlib.import_module(task.module), task.step.partition(":")[2])(
        *arguments, **resuming
    )
    if names := undeclared(set(sys.modules) - loaded, stamps.sources(task)):
        raise ImportError(
            f"{task} imported {', '.join(names)}, which its `modules` in the plan lack"
        )
    write_stamp(task, declaration)


def main(log_file: str, output: str, *_: str) -> int:
    end_with_launcher()
    params = parse_params(json.loads(SETTINGS.read_bytes()))
    task = Plan(params).tasks[Path(output)]
    status = Status(str(task), log_file)
    status.save()
    _send_messages(status)
    try:
        execute(task, params.accelerator)
    except InputError as error:
        log.error("%s", error)
        status.state, status.text = "failed", str(error)
    except Exception as error:
        log.exception("failed")
        status.state, status.text = "failed", f"{type(error).__name__}: {error}"
    else:
        status.state = "done"
    status.save()
    return int(status.state == "failed")


def _send_messages(status: Status) -> None:
    to_log = logging.StreamHandler()  # which the rule redirects
    to_log.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    to_log.setLevel(logging.INFO)
    log.handlers, log.propagate = [to_log, StatusHandler(status)], False
    log.setLevel(logging.DEBUG)


if __name__ == "__main__":
    # Collecting garbage while torch loads, and again at the exit, took a quarter of a short job.
    gc.set_threshold(50_000)
    code = main(*sys.argv[1:])
    gc.freeze()
    sys.exit(code)
