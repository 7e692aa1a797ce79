"""A classifier's F1 on the validation records, clean and with validation noise."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax

from beatforge.analysis.classification import Classifier
from beatforge.errors import InputError
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.beats import Beats, load_beats
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.steps.roles.classifier.reference import (
    marked_beats,
    scheme_of,
    table_outcomes,
)
from beatforge.pipeline.steps.roles.classifier.sets import validation_sets
from beatforge.scoring.classification import summarise

TEMPERATURES = (0.5, 5)


class Validation:
    def __init__(self, job: Job, data: Path) -> None:
        self.scheme, clean = scheme_of(job.model), load_beats(data, job, "validation")
        present = {list(self.scheme.classes)[each] for each in set(clean.table["target"])}
        if not present & set(judged := self.scheme.judged_classes):
            raise InputError(f"{job.name}: its validation records need beats of {judged}")
        _, noisy = validation_sets(job)
        count = sum(map(len, noisy.records.values()))  # any further records are noisy already
        records = [*noisy_records(data, noisy, clean.records[:count]), *clean.records[count:]]
        self.sets = {"clean": clean, "noisy": replace(clean, records=records)}

    def score(self, classify: Classifier) -> dict[str, float]:
        return {
            name: summarise(table_outcomes(classify, beats), self.scheme)["mean_f1"]
            for name, beats in self.sets.items()
        }

    def calibration(self, classify: Classifier) -> dict[str, float]:
        return {"temperature": fit_temperature(classify, self.sets["clean"])}


def fit_temperature(classify: Classifier, beats: Beats) -> float:
    """The divisor of the logits under which the true classes are most likely."""
    each = [(classify.logits(r.signal, r.fs, at), target) for r, at, target in marked_beats(beats)]
    logits, target = (np.concatenate(part) for part in zip(*each, strict=True))

    def surprise(temperature: float) -> float:
        return -log_softmax(logits / temperature, axis=1)[np.arange(len(target)), target].mean()

    return round(float(minimize_scalar(surprise, bounds=TEMPERATURES).x), 2)
