"""What each rule runs: one job's step, between the removal and the writing of its stamp."""

import csv
import gc
import io
import logging
import pkgutil
import resource
import shlex
import sys
import time
from pathlib import Path

from filelock import FileLock

from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.launch.display import Status, StatusHandler
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.launch.lock import end_with_launcher
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.rule_job import RESULTS, SETTINGS, WORK, Kind, RuleJob, tuned
from beatforge.pipeline.launch.stamps import (
    FORCED,
    Stamps,
    foreign_files,
    output_files,
    write_stamp,
)
from beatforge.pipeline.results.machine import processor
from beatforge.pipeline.training.attempt import Attempt

COMMAND = f"{shlex.quote(sys.executable)} -P -m beatforge job --params {SETTINGS}"
REASONS = WORK / "due"
TIMINGS = RESULTS / "timings" / "jobs.csv"

log = logging.getLogger("beatforge")


def run_job(params_file: Path, rule: str, subject: str) -> bool:
    """Run one job, log its messages to standard error, and return whether it succeeded."""
    # Collecting garbage while torch loads, and again at the exit, takes a quarter of a short job.
    gc.set_threshold(50_000)
    end_with_launcher()
    began, params = time.monotonic(), load_params(params_file)
    job = Plan(params).job(rule, subject)
    status = Status(str(job), str(job.log))
    status.save()
    _send_messages(status)
    try:
        execute(job, params.accelerator)
    except InputError as error:
        log.error("%s", error)
        status.state, status.text = "failed", str(error)
    except Exception as error:
        log.exception("failed")
        status.state, status.text = "failed", f"{type(error).__name__}: {error}"
    else:
        status.state = "done"
        if job.kind is not Kind.RECORDS:
            _record_time(job, time.monotonic() - began)
    status.save()
    gc.freeze()
    return status.state == "done"


def execute(job: RuleJob, accelerator: str = "auto") -> None:
    """Call the job's step, and stamp what it made."""
    stamps, options = Stamps(), {}
    for each in job.upstream:
        if each.kind is Kind.SCRATCH or not each.outputs[0].exists():  # noqa: SIM102
            if stale := stamps.reason(each):
                raise InputError(f"{each} must run first, since {stale}; `beatforge run` does both")
    sources = stamps.sources(job)  # before the step, during which a file may be edited
    given = REASONS / job.slug
    reason = given.read_text().splitlines()[0] if given.exists() else "it was asked for"
    log.info("%s runs because %s", job, reason)
    if job.released_name:
        name = fingerprint(stamps.sources(job.resumes or job))
        options["attempt"] = Attempt(name, job.released_name(), reason == FORCED, accelerator)
    arguments = [tuned(each) if isinstance(each, Job) else each for each in job.arguments]

    spared = foreign_files(job)
    for path in output_files(job) if job.kind is not Kind.RECORDS else ():
        if path not in spared:  # Snakemake has removed them, unless the job is run by hand
            path.unlink()
    job.stamp.unlink(missing_ok=True)
    loaded = set(sys.modules)
    pkgutil.resolve_name(job.function)(*arguments, **options)
    counted = [path for path in stamps.code(job) if path.suffix == ".py"]
    if names := stamps.source.unforeseen(set(sys.modules) - loaded, counted):
        raise ImportError(f"{job} imported {', '.join(names)}, which its `code` in the plan lacks")
    write_stamp(job, sources, spared)


def _record_time(job: RuleJob, seconds: float) -> None:
    """Keep the latest time and peak memory of each job in one table."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = round(peak / (1e6 if sys.platform == "darwin" else 1e3))
    with FileLock(WORK / "timings.lock"):
        rows = list(csv.reader(TIMINGS.read_text().splitlines()))[1:] if TIMINGS.exists() else []
        rows = [row for row in rows if row[:2] != [job.rule, job.subject]]
        rows.append([job.rule, job.subject, f"{seconds:.1f}", str(peak_mb), processor()])
        header = ["rule", "subject", "seconds", "peak_mb", "processor"]
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows([header, *sorted(rows)])
        write_atomically(TIMINGS, text.getvalue())


def _send_messages(status: Status) -> None:
    to_log = logging.StreamHandler()  # which the rule redirects
    to_log.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    to_log.setLevel(logging.INFO)
    log.handlers, log.propagate = [to_log, StatusHandler(status)], False
    log.setLevel(logging.DEBUG)
