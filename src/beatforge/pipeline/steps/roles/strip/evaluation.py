"""The test scores of one strip model."""

from pathlib import Path
from typing import Any

from beatforge.analysis.release import Release
from beatforge.analysis.signals import as_signal
from beatforge.analysis.table import tabulate_beats
from beatforge.analysis.verdict import heeding, judge_strip
from beatforge.errors import InputError
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.records import Record, load_records
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.steps.roles.strip.validation import judge_records
from beatforge.pipeline.training.foundation import runners_under
from beatforge.scoring import strips


def evaluate(
    job: Job, settings: Evaluation, data: Path, release: Release, finder: Release, out: Path
) -> dict[str, Any]:
    if not (records := load_records(data, job.data.lists)):
        raise InputError(f"{job.name}: data.splits.challenge-2017.test is empty")
    models = runners_under(job.model) | {"strip": release.runner("strip")}
    counts = judge_records(models, records)
    write_table(out / "confusion.csv", counts.reset_index())
    noisy = [each for each in records if each.verdict == "noisy"]
    usable = {"noisy_usable_percent": _usable_percent(models, noisy)} if noisy else {}
    return {"challenge-2017": strips.summarise(counts) | usable}


def _usable_percent(models: dict[str, Any], records: list[Record]) -> float:
    lost = 0
    for record in records:
        signal = as_signal(record.signal, record.fs)
        _, stretches = tabulate_beats(heeding(judge_strip(models, signal), models), signal)
        lost += sum(end - start for start, end, _ in stretches)
    return round(100 - 100 * lost / sum(len(each.signal) for each in records), 3)
