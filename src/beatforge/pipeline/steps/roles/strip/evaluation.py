"""The test scores of one strip model."""

from pathlib import Path
from typing import Any

from beatforge.analysis.marked import Marked
from beatforge.analysis.release import Release
from beatforge.analysis.signals import as_signal
from beatforge.analysis.table import mark_beats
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
    scores = strips.summarise(counts)
    if noisy := [each for each in records if each.verdict == "noisy"]:
        lost = sum(s.end - s.start for each in noisy for s in _labelled(models, each).stretches)
        length = sum(len(each.signal) for each in noisy)
        scores["noisy_usable_percent"] = round(100 - 100 * lost / length, 3)
    if normal := [each for each in records if each.verdict == "normal"]:
        without_v = sum("V" not in _labelled(models, each).labels.label for each in normal)
        scores["normal_without_v_percent"] = round(100 * without_v / len(normal), 3)
    return {"challenge-2017": scores}


def _labelled(models: dict[str, Any], record: Record) -> Marked:
    """As `beatforge.analyze` does it."""
    signal = as_signal(record.signal, record.fs)
    return mark_beats(heeding(judge_strip(models, signal), models), signal)
