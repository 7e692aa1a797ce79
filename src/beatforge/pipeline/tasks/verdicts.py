"""One verdict on a short recording, scored as in the 2017 PhysioNet challenge."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.models import Models
from beatforge.errors import InputError
from beatforge.pipeline.config.catalogue import Kind
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.records import Record, load_records
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.inspection import Inspection
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.tasks import EvaluationRun, Scores, Task, Validation
from beatforge.pipeline.tasks.conditions import held_out_records
from beatforge.pipeline.tasks.episodes import Analysed, without_waves
from beatforge.pipeline.training.upstream import scoring_models, upstream_models
from beatforge.runners.labels import VERDICTS
from beatforge.scoring import strips
from beatforge.scoring.bootstrap import Counts, counts_of, of_classes
from beatforge.scoring.outcomes import Outcomes, flags_of

HANDHELD, HOSPITAL = "challenge-2017", "ecg-arrhythmia"


class Verdicts(Task):
    main_scores = ("challenge-2017.f1",)

    def validation(self, job: Job, data: Path) -> Validation:
        kinds: dict[str, Kind] = {"clean": "strips", "hospital": "diagnosed"}
        sets = {name: load_records(data, job.lists("validation", kinds[name])) for name in kinds}
        upstream = upstream_models(job.model)

        def counts(model: Any) -> dict[str, Counts]:
            models = replace(upstream, strip=model)
            found = {name: _analyse(models, records) for name, records in sets.items() if records}
            return {name: of_classes(_counts(each), strips.JUDGED) for name, each in found.items()}

        # One of so few hospital strips moves F1 by as much as a gate allows.
        return Validation.of_counts(counts, ungated=("hospital",))

    def test_lists(self, job: Job) -> Lists:
        return dict.fromkeys((HANDHELD, HOSPITAL), ("test",))

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        if not (records := held_out_records(run.data, run.job.data, HANDHELD)):
            raise InputError(f"{run.job.name}: data.splits.{HANDHELD}.test is empty")
        models = replace(scoring_models(run.job.model, run.detector), strip=run.runner())
        found = _analyse(models, records)
        write_table(run.out / "confusion.csv", _confusion(found).reset_index())
        scored, scores = [run.scored(n.record, _outcomes(n)) for n in found], _scores(run, found)
        run.inspections.append(Inspection("Verdicts", "labels", VERDICTS, VERDICTS, scored))
        if noisy := [each.summary for each in found if each.record.verdict == "noisy"]:
            usable_s, length_s = (sum(n[key] for n in noisy) for key in ("usable_s", "duration_s"))
            scores["noisy_usable_percent"] = round(100 * usable_s / length_s, 3)
        if normal := [each.summary for each in found if each.record.verdict == "normal"]:
            without_v = sum(not each["beats_by_label"]["V"] for each in normal)
            scores["normal_without_v_percent"] = round(100 * without_v / len(normal), 3)
        hospital = _analyse(models, held_out_records(run.data, run.job.data, HOSPITAL))
        return {HANDHELD: scores} | ({HOSPITAL: _scores(run, hospital)} if hospital else {})

    def runtime_scores(self, models: Models, lists: Data, start_s: float, data: Path) -> Scores:
        records = held_out_records(data, lists, "challenge-2017")
        return {"challenge-2017_f1": _f1(without_waves(models), records)}


def _f1(models: Models, records: list[Record]) -> float:
    return strips.summarise(_confusion(_analyse(models, records)))["f1"]


def _analyse(models: Models, records: list[Record]) -> list[Analysed]:
    return [Analysed.of(models, each) for each in track(records, "strip")]


def _verdict(analysed: Analysed) -> str:
    """One that is too short for any counts as called noisy."""
    return analysed.summary["verdict"] or "noisy"


def _confusion(found: list[Analysed]) -> pd.DataFrame:
    return strips.confusion([each.record.verdict for each in found], list(map(_verdict, found)))


def _outcomes(analysed: Analysed) -> Outcomes:
    truth, found = flags_of([analysed.record.verdict, _verdict(analysed)], VERDICTS)
    given = np.full(len(VERDICTS), np.nan) if analysed.verdicts is None else analysed.verdicts
    return Outcomes.of_recording(truth, found, given)


def _counts(found: list[Analysed]) -> Counts:
    return counts_of((n.record.name, *row) for n in found for row in _outcomes(n).counts(VERDICTS))


def _scores(run: EvaluationRun, found: list[Analysed]) -> dict[str, Any]:
    scores = strips.summarise(_confusion(found))
    return run.with_intervals(scores, _counts(found), mean="f1", judged=strips.JUDGED)
