"""From the beats of a recording to their labels, rhythm and quality."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from beatforge.analysis.classification import likeliest
from beatforge.runners.beat_rows import Cuts, describe_cuts, over_cuts
from beatforge.runners.findings import Evidence
from beatforge.runners.labels import AAMI_CLASSES, FIBRILLATION, SINUS, N, S, V
from beatforge.runners.odds import log_softmax, sigmoid
from beatforge.runners.rhythm import Review, RhythmModel
from beatforge.runners.rhythm.features import SKETCH, sketch_beats
from beatforge.runners.sequence import MARGIN, SequenceClassifier
from beatforge.runners.sequences import along_beats

SHORTEST_S = 8  # of a recording whose rhythm is judged

Piece = tuple[np.ndarray, np.ndarray]  # an unbroken signal, and its beats


class Labels(NamedTuple):
    """Columns of the table of beats. What no model has given is None or NaN."""

    label: np.ndarray
    confidence: np.ndarray
    rhythm: np.ndarray
    quality: np.ndarray

    @classmethod
    def blank(cls, count: int) -> "Labels":
        return cls(*(np.full(count, each) for each in (None, np.nan, None, np.nan)))


def label_beats(models: dict[str, Any], pieces: list[Piece], fs: float) -> Labels:
    """With as many of the classifier and the rhythm model as there are.

    Each piece is heard alone, but the rhythm model's memory runs through them all.
    """
    blank = Labels.blank(sum(len(beats) for _, beats in pieces))
    if "classifier" not in models or not pieces:
        return blank
    if "rhythm" not in models:
        each = (models["classifier"](signal, fs, beats) for signal, beats in pieces)
        label, confidence = map(np.concatenate, zip(*each, strict=True))
        return blank._replace(label=label, confidence=confidence)
    model = models["rhythm"]
    review = model(Evidence.joined(hear(models, signal, fs, beats) for signal, beats in pieces))
    return as_trusted(model, review, model.in_fibrillation(review.findings))


def hear(
    models: dict[str, Any],
    signal: np.ndarray,
    fs: float,
    beats: np.ndarray,
    blur: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> Evidence:
    """All that the rhythm model is told. Training may `blur` the classifier's logits."""
    classifier = models["classifier"]
    shares_rows = isinstance(classifier.logits, SequenceClassifier)

    def describe(cuts: Cuts) -> np.ndarray:
        rows = describe_cuts(cuts)
        logits = [along_beats(classifier.logits.network, rows, MARGIN)] if shares_rows else []
        return np.hstack([sketch_beats(cuts, rows), *logits])

    sketch, logits = np.hsplit(over_cuts(describe, signal, fs, beats, MARGIN), [SKETCH])
    logits = logits if shares_rows else classifier.logits(signal, fs, beats)
    shapes = log_softmax(blur(logits / classifier.temperature))
    return Evidence(sketch, shapes, models["timing"](beats / fs, shapes.argmax(axis=1) == V))


def conclude(classes: np.ndarray, fibrillating: np.ndarray) -> Labels:
    """From log-probabilities to all but each beat's quality."""
    classes = classes.astype(np.float64)
    classes[fibrillating, N] = np.logaddexp(*classes[fibrillating][:, [N, S]].T).clip(max=0)
    classes[fibrillating, S] = -np.inf  # in fibrillation, no beat is early
    rhythm = np.where(fibrillating, FIBRILLATION, SINUS)
    return Labels(*likeliest(classes, AAMI_CLASSES), rhythm, np.full(len(classes), np.nan))


def as_trusted(model: RhythmModel, review: Review, fibrillating: np.ndarray) -> Labels:
    """A beat of low quality is never called ectopic."""
    label, confidence, rhythm, _ = conclude(review.findings.classes, fibrillating)
    quality = sigmoid(review.quality.astype(np.float64))
    untrusted = (quality < model.trusted_quality) & (label != "N")
    label[untrusted], confidence[untrusted] = "Q", 1 - quality[untrusted]
    return Labels(label, confidence, rhythm, quality)
