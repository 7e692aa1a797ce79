"""One verdict on a short recording, scored as in the 2017 PhysioNet challenge."""

from pathlib import Path
from typing import Any

import pandas as pd

from beatforge.analysis.marked import Marked
from beatforge.analysis.release import Release
from beatforge.analysis.signals import as_signal
from beatforge.analysis.table import mark_beats
from beatforge.analysis.verdict import heeding, judge_strip
from beatforge.errors import InputError
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.records import Record, load_records
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.tasks import Scores, Task, Validation
from beatforge.pipeline.tasks.conditions import held_out_records
from beatforge.pipeline.tasks.episodes import without_waves
from beatforge.pipeline.training.upstream import runners_under
from beatforge.scoring import strips


class Verdicts(Task):
    main_scores = ("challenge-2017.f1",)

    def validation(self, job: Job, data: Path) -> Validation:
        records = load_records(data, job.lists("validation", "strips"))
        upstream = runners_under(job.model)
        return Validation(lambda model: {"clean": _f1(upstream | {"strip": model}, records)})

    def test_lists(self, job: Job) -> Lists:
        return {"challenge-2017": ("test",)}

    def evaluate(
        self,
        job: Job,
        settings: Evaluation,
        data: Path,
        release: Release,
        finder: Release,
        out: Path,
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

    def runtime_scores(
        self, models: dict[str, Any], lists: Data, start_s: float, data: Path
    ) -> Scores:
        records = held_out_records(data, lists, "challenge-2017")
        return {"challenge-2017_f1": _f1(without_waves(models), records)}


def _f1(models: dict[str, Any], records: list[Record]) -> float:
    return strips.summarise(judge_records(models, records))["f1"]


def judge_records(models: dict[str, Any], records: list[Record]) -> pd.DataFrame:
    """The confusion of their verdicts. One that is too short for any counts as called noisy."""
    found = [judge_strip(models, as_signal(r.signal, r.fs)) for r in track(records, "strip")]
    return strips.confusion([r.verdict for r in records], [each or "noisy" for each in found])


def _labelled(models: dict[str, Any], record: Record) -> Marked:
    """As `beatforge.analyze` does it."""
    signal = as_signal(record.signal, record.fs)
    return mark_beats(heeding(judge_strip(models, signal), models), signal)
