"""The dangerous rhythms, scored end to end: by duration, as alarms, and in simulated arrests."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from beatforge.analysis.models import Models
from beatforge.analysis.signals import as_signal
from beatforge.analysis.silences import Slopes
from beatforge.analysis.stream.episodes import UNUSABLE
from beatforge.analysis.stream.tracker import can_stream
from beatforge.analysis.ventricular import find_ventricular
from beatforge.dsp.resampling import resample
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import NoisySet, Prepared
from beatforge.pipeline.data.episodes import VENTRICULAR_RHYTHMS
from beatforge.pipeline.data.hospital import ALARM_S
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import Record, load_records
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.tasks import EvaluationRun, Scores, Task, Validation, standstill
from beatforge.pipeline.tasks.conditions import Condition, held_out_records
from beatforge.pipeline.tasks.episodes import (
    Analysed,
    inspection_of,
    outcomes_of,
    pooled_f1,
    pooled_scores,
    report_tallies,
    summary_of,
    tally_of,
    without_waves,
)
from beatforge.pipeline.tasks.streams import Streamed, delay_scores
from beatforge.pipeline.training.upstream import scoring_models
from beatforge.rhythms import AF, ASYSTOLE, DETECTED, VF, VT
from beatforge.runners.probabilities import sigmoid
from beatforge.runners.ventricular import FRAME, FS, VentricularModel
from beatforge.scoring import alarms, episodes
from beatforge.scoring.bootstrap import Counts
from beatforge.scoring.matching import TOLERANCE_S
from beatforge.scoring.outcomes import Outcomes

WITH_EPISODES, WITH_BEATS = ("cudb", "vfdb"), ("mitdb", "svdb")
GATE_SNR_DB, TEST_SNR_DB = (0,), (0, -6)
MARKS = {VF: VENTRICULAR_RHYTHMS, VT: (VT.name,), ASYSTOLE: (ASYSTOLE.name,)}
ANSWERS = (VF.kind, ASYSTOLE.kind, VT.kind, UNUSABLE, AF.kind)  # of two at once, the first counts
STEP_S = 0.1
EDITED = 22  # strips of a database


class Ventricular(Task):
    main_scores = ("cudb_and_vfdb.f1", "challenge-2017.f1", "mitdb.f1")
    shipped_scores: ClassVar = {"alarm_score": "dangerous.alarms.score"}

    def validation_sets(self, job: Job) -> list[NoisySet]:
        return _in_noise(job.data, "validation", job.lists("validation"), GATE_SNR_DB)

    def validation(self, job: Job, data: Path) -> Validation:
        """F1 of the time in fibrillation or tachycardia, by the network alone."""
        sets = {
            "clean": (clean := load_records(data, job.lists("validation", "records", "strips")))
        }
        for noisy in self.validation_sets(job):
            twins = [record for record in clean if record.database in noisy.records]
            sets["noisy"] = [*clean, *noisy_records(data, noisy, twins)]

        def tally(model: Any, record: Record) -> episodes.Tally:
            found = find_ventricular(
                model, [Slopes(as_signal(record.recorded_signal, record.fs), record.beats)]
            )
            spans_s = np.reshape([each[:2] for each in found.episodes], (-1, 2)) / record.fs
            return tally_of(record, MARKS[VF] + MARKS[VT], spans_s)

        def counts(model: Any) -> dict[str, Counts]:
            tallies = {n: [(r.name, tally(model, r)) for r in each] for n, each in sets.items()}
            return {name: episodes.counts_by_record(each) for name, each in tallies.items()}

        return Validation.of_counts(counts)

    def test_lists(self, job: Job) -> Lists:
        others = ("challenge-2017", "challenge-2015", "ecg-arrhythmia")
        return dict.fromkeys((*WITH_EPISODES, *WITH_BEATS, *others), ("test",))

    def test_sets(self, job: Job, settings: Evaluation) -> list[Prepared]:
        return [*_in_noise(job.data, "test", job.data.lists, TEST_SNR_DB)]

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        models = replace(scoring_models(run.job.model, run.detector), ventricular=run.runner())
        records = {n: load_records(run.data, {n: each}) for n, each in run.job.data.lists.items()}
        sets: dict[str, Iterable[Record]] = {
            name: records[name] for name in records if name != "challenge-2015"
        }
        for noisy in _in_noise(run.job.data, "test", run.job.data.lists, TEST_SNR_DB):
            clean = [each for name in noisy.records for each in records[name]]
            for level in noisy.levels:
                sets[Condition("stress", *level).name] = noisy_records(
                    run.data, noisy, clean, level
                )
        analysed = {n: [Analysed.of(models, r) for r in sets[n]] for n in track(sets, "set")}
        tallies = {n: {a.record.name: a.ventricular() for a in analysed[n]} for n in analysed}
        metrics = report_tallies(tallies, run)
        marked = [each for name in WITH_EPISODES for each in analysed.get(name, ())]
        if marked:
            pooled = pooled_scores({each.record.name: each.ventricular() for each in marked}, run)
            metrics = {"cudb_and_vfdb": pooled} | metrics
            model = run.runner()
            scored = [run.scored(each.record, _outcomes(model, each)) for each in marked]
            run.inspections.append(inspection_of(VF, scored))
        strips = [r for n in ("mitdb", "ecg-arrhythmia") for r in records.get(n, [])[:EDITED]]
        false = {n: each for n, each in analysed.items() if n.startswith((*WITH_BEATS, "stress"))}
        dangerous = {
            "called_s": called_s(analysed.get("vfdb", [])),
            "false_asystoles": {n: sum(map(false_asystoles, each)) for n, each in false.items()},
            "alarms": _report_alarms(models, records.get("challenge-2015", []), run.out),
            "standstill_named_percent": standstills_named(models, strips),
            "loose_leads": loose_leads_with_a_rhythm(models),
            "stream": _delays(models, [each.record for each in marked]),
        }
        return metrics | {"dangerous": dangerous}

    def runtime_scores(self, models: Models, lists: Data, start_s: float, data: Path) -> Scores:
        chain, records = without_waves(models), held_out_records(data, lists, "cudb")
        tallies = [Analysed.of(chain, each).ventricular() for each in records]
        return {"cudb_f1": pooled_f1(tallies)} if tallies else {}


def _in_noise(data: Data, split: str, lists: Lists, snr_db: tuple[float, ...]) -> list[NoisySet]:
    """Ordinary beats in noise, which is the likeliest cause of a false alarm."""
    records = {name: each for name, each in lists.items() if name in WITH_BEATS}
    kinds = ("em",) if split == "validation" else ("em", "ma", "bw")
    noisy = NoisySet.of(data, split, "stress", records, snr_db=snr_db, kinds=kinds)
    return [noisy] if records else []


def _outcomes(model: VentricularModel, analysed: Analysed) -> Outcomes:
    """With the network's own probability of fibrillation at each moment."""
    record = analysed.record
    outcomes = outcomes_of(record, MARKS[VF], analysed.spans_s(VF.kind))
    either, tachycardia = sigmoid(model(resample(record.signal, record.fs, FS))).T
    frames = (outcomes.times_s * FS / FRAME).astype(np.int64)
    given = (either * (1 - tachycardia)).take(frames, mode="clip")
    return outcomes._replace(probabilities=given[:, None])


def called_s(analysed: list[Analysed]) -> dict[str, dict[str, float]]:
    """For each rhythm of the reference, the seconds for which it got each answer."""
    table: dict[str, dict[str, float]] = {}
    for each in analysed:
        times_s = np.arange(0, each.summary["duration_s"], STEP_S)
        marks = each.record.episodes.at(times_s * each.record.fs)
        marks = np.where(np.isin(marks, MARKS[VF]), VF.name, marks)
        inside = [np.searchsorted(each.spans_s(n).ravel(), times_s) % 2 == 1 for n in ANSWERS]
        answers = np.select(inside, ANSWERS, "other")
        for mark in set(marks.tolist()) - {""}:
            row = table.setdefault(mark, dict.fromkeys((*ANSWERS, "other"), 0))
            for answer in row:
                count = int(((marks == mark) & (answers == answer)).sum())
                row[answer] = round(row[answer] + STEP_S * count, 1)
    return dict(sorted(table.items()))


def false_asystoles(each: Analysed) -> int:
    """Those with a beat of the reference inside them."""
    inner = (each.spans_s(ASYSTOLE.kind) + np.array([1, -1]) * TOLERANCE_S) * each.record.fs
    return int(np.count_nonzero(np.diff(np.searchsorted(each.record.beats, inner))))


def alarm_table(models: Models, records: list[Record]) -> pd.DataFrame:
    rows = []
    for record in track(records, "alarm"):
        assert record.alarm
        summary = summary_of(models, record.as_recorded.T, record.fs)
        raised = alarms.is_raised(record.alarm.kind, summary["events"], ALARM_S)
        rows.append((record.name, record.alarm.kind, record.alarm.is_true, raised))
    return pd.DataFrame(rows, columns=["record", "kind", "true", "raised"])


def _report_alarms(models: Models, records: list[Record], out: Path) -> dict[str, Any]:
    if not records:
        return {}
    table = alarm_table(models, records)
    write_table(out / "wrong_alarms.csv", table[table["true"] != table["raised"]])
    return alarms.summarise(table)


def standstills_named(models: Models, records: list[Record]) -> dict[str, float]:
    """The percentage that is mostly called asystole: of all, and by what is left in them."""
    rng, named = np.random.default_rng(0), defaultdict(list)
    for record in track(records, "edited strip"):
        for left, strip, start_s in standstill.standstills(record, rng):
            wanted = np.array([[start_s, start_s + standstill.LENGTH_S]])
            found_s = episodes.covered(wanted, Analysed.of(models, strip).spans_s(ASYSTOLE.kind))
            for name in ("all", left):
                named[name].append(found_s[0] > standstill.LENGTH_S / 2)
    return {name: round(100 * float(np.mean(each)), 3) for name, each in named.items()}


def loose_leads_with_a_rhythm(models: Models) -> dict[str, int]:
    """Asystole does not count, since its report says that it may be a loose electrode."""
    rhythms = {each.kind for each in DETECTED if each != ASYSTOLE}
    leads = standstill.loose_leads(np.random.default_rng(0))
    summaries = [summary_of(models, each, standstill.LOOSE_FS) for each in leads]
    found = [any(event["kind"] in rhythms for event in each["events"]) for each in summaries]
    return {"leads": len(found), "with_a_rhythm": sum(found)}


def _delays(models: Models, records: list[Record]) -> dict[str, Any]:
    if not can_stream(models):
        return {}
    delays_s = defaultdict[str, list[float]](list)
    for record in track(records, "streaming record"):
        streamed = Streamed.of(models, record)
        for rhythm, marks in MARKS.items():
            own = list(streamed.delays_s(rhythm.kind, record.episodes.spans(*marks) / record.fs))
            delays_s[rhythm.kind] += own
            delays_s["all"] += own
    return {name: delay_scores(each) for name, each in delays_s.items()}
