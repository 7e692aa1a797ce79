"""What export measures on validation records: a classifier's calibration, and the gates."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax

from beatforge.analysis.classification import Classifier
from beatforge.analysis.delineation import Delineator, find_waves
from beatforge.analysis.release import Release
from beatforge.errors import InputError
from beatforge.pipeline.config import ClassifierModel, CyclesModel, Job
from beatforge.pipeline.data.beats import Beats, load_beats
from beatforge.pipeline.data.cycles import load_cycles
from beatforge.pipeline.data.noise import NoiseBank, banks_for, record_power
from beatforge.pipeline.data.records import load_split
from beatforge.pipeline.data.waves import MarkedLead, load_marked, with_noise
from beatforge.pipeline.evaluation.classification import marked_beats, summarise, table_outcomes
from beatforge.pipeline.evaluation.cycles import score_cycles
from beatforge.pipeline.evaluation.delineation import agreements, pool
from beatforge.pipeline.evaluation.detection import as_finder, pooled_scores

NOISE = {"detector": (6, "em"), "classifier": (12, "em"), "delineator": (12, "em")}
TEMPERATURES = (0.5, 5)

log = logging.getLogger(__name__)


def fit_temperature(classify: Classifier, beats: Beats) -> float:
    """The divisor of the logits under which the true classes are most likely."""
    each = [(classify.logits(r.signal, r.fs, at), target) for r, at, target in marked_beats(beats)]
    logits, target = (np.concatenate(part) for part in zip(*each, strict=True))

    def surprise(temperature: float) -> float:
        return -log_softmax(logits / temperature, axis=1)[np.arange(len(target)), target].mean()

    return round(float(minimize_scalar(surprise, bounds=TEMPERATURES).x), 2)


def check_gates(job: Job, data: Path, release: Release) -> dict[str, Any]:
    """Score each build on the validation records, clean and with validation noise."""
    score = SCORERS[job.model.role](job, data)
    builds = ("float", "int8") if release.files else ("float",)
    f1 = {build: score(release.runner(job.model.role, build)) for build in builds}
    log.info("validation F1: %s", f1)
    gates, shipped = job.model.gates, f1[builds[-1]]
    for name, value in shipped.items():
        if (loss := f1["float"][name] - value) > gates.max_int8_loss:
            raise InputError(
                f"{job.name}: int8 loses {loss:.3f} points of F1 on {name} validation records; "
                f"models.{job.name}.gates.max_int8_loss allows {gates.max_int8_loss:g}"
            )
    return {"validation_f1": f1, "passed_gates": shipped["clean"] >= gates.min_f1}


def _detection(job: Job, data: Path) -> Callable[[Any], dict[str, float]]:
    clean = load_split(data, job, "validation")
    long = [record for record in clean if record.database != "ludb"]
    banks = banks_for(long, data, job.data, "validation")
    sets = {"clean": clean, "noisy": [banks[r.fs].stress(r, *NOISE["detector"]) for r in long]}
    return lambda detector: {
        name: pooled_scores(as_finder(detector), records)["f1"]
        for name, records in sets.items()
        if records
    }


def _classification(job: Job, data: Path) -> Callable[[Any], dict[str, float]]:
    model, clean = job.model, load_beats(data, job, "validation")
    assert isinstance(model, ClassifierModel)
    if not set(model.judged_classes) & {
        list(model.classes)[each] for each in set(clean.table["target"])
    }:
        raise InputError(f"{job.name}: its validation records need beats of {model.judged_classes}")
    banks = banks_for(clean.records, data, job.data, "validation")
    noisy = [banks[r.fs].add(r, record_power(r), *NOISE["classifier"]) for r in clean.records]
    sets = {"clean": clean, "noisy": replace(clean, records=noisy)}
    return lambda classify: {
        name: summarise(table_outcomes(classify, beats), model)["mean_f1"]
        for name, beats in sets.items()
    }


def _delineation(job: Job, data: Path) -> Callable[[Any], dict[str, float]]:
    """At the marked beats. Where unmarked ones leave F1 unknown, sensitivity stands for it."""
    database = min(job.data.own or job.model.databases)  # else ludb, if the model has it
    clean = [lead for record in load_marked(data, job, database, "validation") for lead in record]
    bank = NoiseBank(data, job.data, "validation", clean[0].fs)
    sets = {"clean": clean, "noisy": with_noise(clean, bank, *NOISE["delineator"])}

    def score(delineator: Delineator, leads: list[MarkedLead]) -> float:
        found = (find_waves(delineator, lead.signal, lead.fs, lead.beats) for lead in leads)
        scores = pool(map(agreements, leads, found))
        return scores["f1"] if "f1" in scores else min(each["se"] for each in scores.values())

    return lambda delineator: {name: score(delineator, leads) for name, leads in sets.items()}


def _cycles(job: Job, data: Path) -> Callable[[Any], dict[str, float]]:
    model, records = job.model, load_cycles(data, job, "validation")
    assert isinstance(model, CyclesModel)
    return lambda label: {"clean": score_cycles(label, records, model)["mean_f1"]}


SCORERS = {
    "detector": _detection,
    "classifier": _classification,
    "delineator": _delineation,
    "cycle_labeller": _cycles,
}
