"""One verdict on a short recording, scored as in the 2017 PhysioNet challenge."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from beatforge.analysis.chain import Analysis, analyze_lead
from beatforge.analysis.models import Models
from beatforge.errors import InputError
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.records import Record, load_records
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.tasks import EvaluationRun, Scores, Task, Validation
from beatforge.pipeline.tasks.conditions import held_out_records
from beatforge.pipeline.tasks.episodes import without_waves
from beatforge.pipeline.training.upstream import upstream_models
from beatforge.scoring import strips


class Verdicts(Task):
    main_scores = ("challenge-2017.f1",)

    def validation(self, job: Job, data: Path) -> Validation:
        records = load_records(data, job.lists("validation", "strips"))
        upstream = upstream_models(job.model)
        return Validation(lambda model: {"clean": _f1(replace(upstream, strip=model), records)})

    def test_lists(self, job: Job) -> Lists:
        return {"challenge-2017": ("test",)}

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        if not (records := load_records(run.data, run.job.data.lists)):
            raise InputError(f"{run.job.name}: data.splits.challenge-2017.test is empty")
        models = replace(upstream_models(run.job.model), strip=run.runner())
        counts = _confusion(records, found := _analyse(models, records))
        write_table(run.out / "confusion.csv", counts.reset_index())
        scores = strips.summarise(counts)
        pairs = list(zip(records, found, strict=True))
        if noisy := [(r, a) for r, a in pairs if r.verdict == "noisy"]:
            lost = sum(each.end - each.start for _, a in noisy for each in a.beats.stretches)
            length = sum(len(r.signal) for r, _ in noisy)
            scores["noisy_usable_percent"] = round(100 - 100 * lost / length, 3)
        if labels := [a.beats.labels.label for r, a in pairs if r.verdict == "normal"]:
            without_v = sum("V" not in each for each in labels)
            scores["normal_without_v_percent"] = round(100 * without_v / len(labels), 3)
        return {"challenge-2017": scores}

    def runtime_scores(self, models: Models, lists: Data, start_s: float, data: Path) -> Scores:
        records = held_out_records(data, lists, "challenge-2017")
        return {"challenge-2017_f1": _f1(without_waves(models), records)}


def _f1(models: Models, records: list[Record]) -> float:
    return strips.summarise(_confusion(records, _analyse(models, records)))["f1"]


def _analyse(models: Models, records: list[Record]) -> list[Analysis]:
    return [analyze_lead(models, each.signal, each.fs) for each in track(records, "strip")]


def _confusion(records: list[Record], found: list[Analysis]) -> pd.DataFrame:
    """Counts of their verdicts. One that is too short for any counts as called noisy."""
    return strips.confusion([r.verdict for r in records], [a.verdict or "noisy" for a in found])
