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
from beatforge.pipeline.tasks.beat_classes import BeatClasses
from beatforge.pipeline.tasks.conditions import held_out_records, stress_test
from beatforge.pipeline.tasks.episodes import (
    LabelledRecord,
    atrial_tally,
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
from beatforge.scoring.classification import AAMI, Scheme, summarise
from beatforge.scoring.matching import rates
from beatforge.scoring.runs import IN_A_RUN, run_scores

BXB = Scheme(AAMI_CLASSES | {"N": "NLRB", "S": "AaJSnej"}, AAMI.judged_classes)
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

        def score(model: Any) -> Scores:
            models, scores = replace(upstream, rhythm=model), {}
            for name, beats in sets.items():
                analysed = [LabelledRecord.of(models, record) for record in beats.records]
                scores[name] = _classes(analysed, AAMI, 0)["mean_f1"]
                tallies = [each.atrial() for each in analysed if any(each.record.episodes.names)]
                if name == "clean" and any(each.episodes for each in tallies):
                    scores["fibrillation"] = pooled_f1(tallies)
            if handheld:
                analysed = [LabelledRecord.of(models, record) for record in handheld]
                scores["handheld"] = strip_fibrillation(analysed)["f1"]
            return scores

        def calibrate(model: Any) -> Scores:
            def logits(signal: np.ndarray, fs: float, positions: np.ndarray) -> np.ndarray:
                return model(rhythm_inputs(upstream, signal, fs, positions)).classes

            classify = Classifier(logits, list(AAMI_CLASSES))
            return {"temperature": beat_classes.fit_temperature(classify, sets["clean"])}

        return Validation(score, calibrate)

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
        fibrillation = report_tallies(tallies, run.out)
        delays_s = [
            delay_s
            for record, each in streamed
            for delay_s in each.delays_s(AF.kind, record.episodes.spans(AF.name) / record.fs)
        ]
        fibrillation["mitdb_stream"] |= delay_scores(delays_s)
        runs = {n: run_scores(sum((each.runs(n) for each in mitdb), Counter())) for n in IN_A_RUN}

        for name in run.settings.classification.also_without:
            sets[f"mitdb_without_{name}"] = [each for each in mitdb if each.record.name != name]
        classes = {name: _classes(each, AAMI, 0) for name, each in sets.items() if each}
        classes |= _reviewed(models, sets)
        if all(len(each.signal) > BXB_START_S * each.fs for each in records):
            classes["mitdb_as_bxb"] = _classes(mitdb, BXB, BXB_START_S)
        classes["mitdb"] |= _around_fibrillation(mitdb)
        strips = analysed("challenge-2017")
        handheld = {"fibrillation": strip_fibrillation(strips)} if strips else {}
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


def strip_fibrillation(analysed: list[LabelledRecord]) -> dict[str, float]:
    """Rates of AF by strip. A strip is called AF if most of its beats are."""
    rhythms = [texts_of(each.beats, "rhythm") for each in analysed]
    called = np.array([2 * (each == AF.name).sum() > len(each) for each in rhythms])
    wanted = np.array([each.record.verdict == "af" for each in analysed])
    return rates(sum(called & wanted), sum(called & ~wanted), sum(~called & wanted))


def _classes(analysed: list[LabelledRecord], scheme: Scheme, start_s: float) -> dict[str, Any]:
    return summarise(pd.concat(each.outcomes(scheme, start_s) for each in analysed), scheme)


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
