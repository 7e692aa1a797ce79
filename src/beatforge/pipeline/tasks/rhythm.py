"""Each beat's rhythm, quality and final label, scored end to end behind the earlier models."""

import re
from collections import Counter
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from beatforge.analysis.beats import texts_of
from beatforge.analysis.labelling import rhythm_inputs
from beatforge.analysis.models import Classifier, Models
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import Record, load_records
from beatforge.pipeline.progress import track
from beatforge.pipeline.tasks import EvaluationRun, Scores, Task, Validation, beat_classes
from beatforge.pipeline.tasks.beat_classes import BeatClasses, judged_counts
from beatforge.pipeline.tasks.conditions import held_out_records, stress_test
from beatforge.pipeline.tasks.episodes import (
    LabelledRecord,
    atrial_outcomes,
    atrial_tally,
    fibrillation_s,
    inspection_of,
    pooled_f1,
    report_tallies,
    reviewed_outcomes,
    without_waves,
)
from beatforge.pipeline.tasks.streams import Streamed, delay_scores
from beatforge.pipeline.training.upstream import scoring_models, upstream_models
from beatforge.rhythms import AF
from beatforge.runners.labels import AAMI_CLASSES
from beatforge.scoring import episodes
from beatforge.scoring.bootstrap import ONLY, Counts, counts_of
from beatforge.scoring.classification import AAMI, BXB, Scheme, summarise
from beatforge.scoring.matching import rates
from beatforge.scoring.runs import IN_A_RUN, run_scores

BXB_START_S = 300
AROUND_S = 30  # of an episode


class Rhythm(Task):
    main_scores = ("fibrillation.mitdb.f1",)
    shipped_scores: ClassVar = {"s_f1": "classes.mitdb.S.f1", "v_f1": "classes.mitdb.V.f1"}

    def validation_sets(self, job: Job) -> list[Prepared]:
        return BeatClasses().validation_sets(job)

    def validation(self, job: Job, data: Path) -> Validation:
        """F1 of S and V, clean and noisy; and of fibrillation, in Holter and handheld leads."""
        sets, upstream = beat_classes.validation_beats(job, data), upstream_models(job.model)
        handheld = load_records(data, job.lists("validation", "strips"))

        def counts(model: Any) -> dict[str, Counts]:
            models, found = replace(upstream, rhythm=model), {}
            for name, beats in sets.items():
                analysed = [LabelledRecord.of(models, record) for record in beats.records]
                found[name] = judged_counts(pd.concat(each.outcomes() for each in analysed), AAMI)
                marked = [
                    (n.record.name, n.atrial()) for n in analysed if any(n.record.episodes.names)
                ]
                if name == "clean" and any(tally.episodes for _, tally in marked):
                    found["fibrillation"] = episodes.counts_by_record(marked)
            if handheld:
                found["handheld"] = _strip_counts([LabelledRecord.of(models, n) for n in handheld])
            return found

        def calibrate(model: Any) -> Scores:
            def logits(signal: np.ndarray, fs: float, positions: np.ndarray) -> np.ndarray:
                return model(rhythm_inputs(upstream, signal, fs, positions)).classes

            classify = Classifier(logits, list(AAMI_CLASSES))
            return {"temperature": beat_classes.fit_temperature(classify, sets["clean"])}

        return Validation.of_counts(counts, calibrate=calibrate)

    def test_lists(self, job: Job) -> Lists:
        lists: Lists = dict.fromkeys(("svdb", "challenge-2017", *job.data.own), ("test",))
        return lists | {"mitdb": ("test", "test_paced")}

    def test_sets(self, job: Job, settings: Evaluation) -> list[Prepared]:
        return [stress_test(job.data, settings.detection)]

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        models = replace(scoring_models(run.job.model, run.detector), rhythm=run.runner())

        def analysed(database: str, split: str = "test") -> list[LabelledRecord]:
            records = held_out_records(run.data, run.job.data, database, split)
            return [LabelledRecord.of(models, each) for each in track(records, database)]

        sets = {name: analysed(name) for name in ("mitdb", "svdb", *run.job.data.own)}
        mitdb, sets["mitdb_paced"] = sets["mitdb"], analysed("mitdb", "test_paced")
        stress = stress_test(run.job.data, run.settings.detection)
        records = [each.record for each in mitdb]
        for kind, snr_db in track([n for n in stress.levels if n[0] == "em"], "noise level"):
            noisy = noisy_records(run.data, stress, records, (kind, snr_db))
            sets[f"stress_{kind}_{snr_db:g}dB"] = [
                LabelledRecord.of(models, each) for each in noisy
            ]

        marked = {n: [a for a in each if any(a.record.episodes.names)] for n, each in sets.items()}
        tallies = {name: {a.record.name: a.atrial() for a in each} for name, each in marked.items()}
        streamed = [
            (each, Streamed.of(models, each)) for each in track(records, "streaming record")
        ]
        tallies["mitdb_stream"] = {r.name: atrial_tally(r, s.spans_s(AF.kind)) for r, s in streamed}
        fibrillation = report_tallies(tallies, run)
        delays_s = [
            delay_s
            for record, each in streamed
            for delay_s in each.delays_s(AF.kind, record.episodes.spans(AF.name) / record.fs)
        ]
        fibrillation["mitdb_stream"] |= delay_scores(delays_s)
        runs = {n: run_scores(sum((each.runs(n) for each in mitdb), Counter())) for n in IN_A_RUN}

        for name in run.settings.classification.also_without:
            sets[f"mitdb_without_{name}"] = [each for each in mitdb if each.record.name != name]
        classes = {name: _classes(run, each, AAMI, 0) for name, each in sets.items() if each}
        classes |= _reviewed(models, sets)
        if all(len(each.signal) > BXB_START_S * each.fs for each in records):
            classes["mitdb_as_bxb"] = _classes(run, mitdb, BXB, BXB_START_S)
        classes["mitdb"] |= _around_fibrillation(mitdb)
        strips = analysed("challenge-2017")
        handheld = {"fibrillation": rates(*_strip_counts(strips).sum())} if strips else {}
        clean = [each for name in ("mitdb", "svdb", *run.job.data.own) for each in sets[name]]
        beat_classes.inspect_classes(run, AAMI, ((n.record, n.outcomes()) for n in clean))
        atrial = [(n.record, atrial_outcomes(n.record, fibrillation_s(n.beats))) for n in mitdb]
        run.inspections.append(inspection_of(AF, [run.scored(*each) for each in atrial]))
        return {
            "fibrillation": fibrillation,
            "classes": classes,
            "runs": runs,
            "handheld": handheld,
        }

    def runtime_scores(self, models: Models, lists: Data, start_s: float, data: Path) -> Scores:
        fast = without_waves(models)
        analysed = [
            LabelledRecord.of(fast, each) for each in held_out_records(data, lists, "mitdb")
        ]
        classes = beat_classes.class_f1s("mitdb", [each.outcomes() for each in analysed])
        return {"mitdb_fibrillation_f1": pooled_f1(each.atrial() for each in analysed), **classes}


def _strip_counts(analysed: list[LabelledRecord]) -> Counts:
    """Of AF by strip. A strip is called AF if most of its beats are."""
    rows = []
    for each in analysed:
        rhythms, wanted = texts_of(each.beats, "rhythm"), each.record.verdict == "af"
        called = bool(2 * (rhythms == AF.name).sum() > len(rhythms))
        rows.append((each.record.name, ONLY, called and wanted, called > wanted, called < wanted))
    return counts_of(rows)


def _classes(
    run: EvaluationRun, analysed: list[LabelledRecord], scheme: Scheme, start_s: float
) -> dict[str, Any]:
    table = pd.concat(each.outcomes(scheme, start_s) for each in analysed)
    return run.with_intervals(summarise(table, scheme), judged_counts(table, scheme))


def _reviewed(models: Models, sets: dict[str, list[LabelledRecord]]) -> dict[str, Any]:
    """The classes of the clean sets, after a simulated reviewer."""
    clean = {n: each for n, each in sets.items() if re.fullmatch(r"svdb|mitdb(_without_.+)?", n)}
    records = {(a.record.database, a.record.name): a.record for a in chain(*clean.values())}
    outcomes = {key: reviewed_outcomes(models, each) for key, each in records.items()}
    tables = {n: [outcomes[a.record.database, a.record.name] for a in clean[n]] for n in clean}
    return {f"{n}_reviewed": summarise(pd.concat(each), AAMI) for n, each in tables.items() if each}


def _around_fibrillation(analysed: list[LabelledRecord]) -> dict[str, float]:
    """The share of the N beats in and around fibrillation that are called N."""
    tables = []
    for each in analysed:
        for start, end in _widened(each.record):
            unscored = np.array([[-1, start], [end, np.inf]])
            tables.append(replace(each, record=replace(each.record, unscored=unscored)).outcomes())
    if not tables:
        return {}
    return {"n_around_fibrillation": summarise(pd.concat(tables), AAMI)["N"]["se"]}


def _widened(record: Record) -> np.ndarray:
    reach = AROUND_S * record.fs
    return episodes.merged(record.episodes.spans(AF.name) + np.array([-reach, reach]))
