"""From the beats of an unbroken signal to their labels, rhythm and quality."""

from typing import Any, NamedTuple

import numpy as np

from beatforge.analysis.classification import likeliest
from beatforge.runners.findings import Evidence
from beatforge.runners.labels import AAMI_CLASSES, FIBRILLATION, SINUS, N, S, V
from beatforge.runners.odds import sigmoid

SHORTEST_S = 8  # of a recording whose rhythm is judged


class Labels(NamedTuple):
    """Columns of the table of beats. What no model has given is None or NaN."""

    label: np.ndarray
    confidence: np.ndarray
    rhythm: np.ndarray
    quality: np.ndarray

    @classmethod
    def blank(cls, count: int) -> "Labels":
        return cls(*(np.full(count, each) for each in (None, np.nan, None, np.nan)))

    def fill(self, rows: slice, other: "Labels") -> None:
        for own, given in zip(self, other, strict=True):
            own[rows] = given


def label_beats(models: dict[str, Any], signal: np.ndarray, fs: float, beats: np.ndarray) -> Labels:
    """With as many of the classifier and the rhythm model as there are."""
    blank = Labels.blank(len(beats))
    if "classifier" not in models:
        return blank
    if "rhythm" not in models:
        label, confidence = models["classifier"](signal, fs, beats)
        return blank._replace(label=label, confidence=confidence)
    model = models["rhythm"]
    findings, quality = model(signal, fs, beats, gather_evidence(models, signal, fs, beats))
    label, confidence, rhythm = conclude(findings.classes, model.in_fibrillation(findings))
    quality = sigmoid(quality.astype(np.float64))
    untrusted = (quality < model.trusted_quality) & (label != "N")
    label[untrusted], confidence[untrusted] = "Q", 1 - quality[untrusted]
    return Labels(label, confidence, rhythm, quality)


def gather_evidence(
    models: dict[str, Any], signal: np.ndarray, fs: float, beats: np.ndarray
) -> Evidence:
    return with_timing(models, models["classifier"].log_chances(signal, fs, beats), beats / fs)


def with_timing(models: dict[str, Any], shapes: np.ndarray, times_s: np.ndarray) -> Evidence:
    """The classifier's log-probabilities, and what the timing model makes of its V beats."""
    return Evidence(shapes, models["timing"](times_s, shapes.argmax(axis=1) == V))


def conclude(
    classes: np.ndarray, fibrillating: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From log-probabilities to each beat's label, confidence and rhythm."""
    classes = classes.astype(np.float64)
    classes[fibrillating, N] = np.logaddexp(*classes[fibrillating][:, [N, S]].T).clip(max=0)
    classes[fibrillating, S] = -np.inf  # in fibrillation, no beat is early
    return *likeliest(classes, AAMI_CLASSES), np.where(fibrillating, FIBRILLATION, SINUS)
