"""From beats to their labels: infer once for each lead, fuse the probabilities, decide once."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from beatforge.analysis.models import Models, likeliest
from beatforge.analysis.signals import Signal
from beatforge.analysis.stretches import FLAT, Piece, Stretch, merged, outside, unbroken_pieces
from beatforge.dsp.filters import TINY
from beatforge.dsp.windows import sustained
from beatforge.rhythms import PREDICTED, SINUS, is_sinus
from beatforge.runners.beat_rows import Segments, describe_beats, describe_segments, over_segments
from beatforge.runners.labels import AAMI_CLASSES, VERDICTS, N, S, V
from beatforge.runners.probabilities import MAX_LOGIT, Predictions, log_softmax, logit, sigmoid
from beatforge.runners.rhythm import MORPHOLOGY, RhythmInputs, RhythmModel, describe_morphology
from beatforge.runners.sequence import MARGIN, SequenceClassifier
from beatforge.runners.series import along_beats
from beatforge.runners.strip import describe_strip
from beatforge.runners.timing import TimingModel

SHORTEST_S = 8  # of a recording whose rhythm is judged
LONGEST_S = 120  # of one that gets a verdict
FEWEST_BEATS = 3  # of a strip that is not noisy
POOR_STRIP = 0.55  # a mean quality; 63% of noisy validation strips lie under it, and 1.5% of others
STRIP_SHARE = 0.5  # of the logit of fibrillation
GOOD_QUALITY = 0.7  # nine in ten beats of a readable handheld strip have more


class Inference(NamedTuple):
    """What the networks give for one lead."""

    samples: np.ndarray  # of the beats that it holds
    pieces: list[Piece]
    predictions: Predictions | None = None  # None without a classifier, or without beats
    timing: Predictions | None = None


class Labels(NamedTuple):
    """Columns of the table of beats. What no model has given is None or NaN."""

    label: np.ndarray
    confidence: np.ndarray
    rhythm: np.ndarray
    quality: np.ndarray
    paced: np.ndarray  # whether a Q is that, and not a doubtful beat

    @classmethod
    def blank(cls, count: int) -> "Labels":
        return cls(*(np.full(count, each) for each in (None, np.nan, None, np.nan, None)))

    def take(self, rows: np.ndarray | slice) -> "Labels":
        return Labels(*(each[rows] for each in self))


def infer(models: Models, lead: Signal, beats: np.ndarray, breaks: list[Stretch]) -> Inference:
    """Run each network once on the `beats` of one lead, between `breaks` and its own gaps.

    Each unbroken piece is classified alone, but the rhythm model's memory runs through them all.
    """
    fs, beats = lead.fs, beats[outside(lead.dead, beats, lead.fs)]
    pieces = unbroken_pieces(lead.samples, fs, beats, merged(lead.dead + breaks))
    if not models.classifier or not pieces:
        return Inference(beats, pieces)
    if not models.rhythm:
        classify = models.classifier.log_probabilities
        classes = np.vstack([classify(p.signal, fs, p.beats) for p in pieces])
        return Inference(beats, pieces, Predictions.unrated(classes, classes[:, :0]))
    inputs = RhythmInputs.joined(rhythm_inputs(models, p.signal, fs, p.beats) for p in pieces)
    return Inference(beats, pieces, models.rhythm(inputs), inputs.timing)


def rhythm_inputs(
    models: Models,
    signal: np.ndarray,
    fs: float,
    beats: np.ndarray,
    degrade: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> RhythmInputs:
    """Run the classifier and the timing model. Training may `degrade` the classifier's logits."""
    assert models.classifier
    assert models.timing
    scorer = models.classifier.logits
    network = scorer.network if isinstance(scorer, SequenceClassifier) else None  # shares its rows

    def describe(segments: Segments) -> np.ndarray:
        rows = describe_segments(segments)
        logits = [along_beats(network, rows, MARGIN)] if network else []
        return np.hstack([describe_morphology(segments, rows), *logits])

    morphology, logits = np.hsplit(over_segments(describe, signal, fs, beats, MARGIN), [MORPHOLOGY])
    logits = logits if network else scorer(signal, fs, beats)
    classes = log_softmax(degrade(logits / models.classifier.temperature))
    return RhythmInputs(morphology, classes, models.timing(beats / fs, classes.argmax(axis=1) == V))


def fuse(leads: list[Inference], samples: np.ndarray, weights: np.ndarray) -> Predictions | None:
    """The weighted mean of the leads' probabilities at each of `samples`, and their best quality.

    `weights` is leads by beats, and 0 where a lead lacks the beat.
    """
    given = [each.predictions for each in leads if each.predictions]
    if len(given) < 2:
        return given[0] if given else None
    classes, rhythms = (np.zeros((len(samples), each.shape[1])) for each in given[0][:2])
    quality = np.full(len(samples), np.nan)
    for lead, shares in zip(leads, weights / weights.sum(axis=0), strict=True):
        if own := lead.predictions:
            rows = np.searchsorted(samples, lead.samples)
            classes[rows] += shares[rows, None] * np.exp(own.classes)
            rhythms[rows] += shares[rows, None] * sigmoid(own.rhythms)
            quality[rows] = np.fmax(quality[rows], own.quality)
    logits = np.log((rhythms + TINY) / ((1 - rhythms).clip(0) + TINY))
    return Predictions(np.log(classes + TINY).clip(max=0), logits, quality)


def with_ventricular(predictions: Predictions, logits: np.ndarray) -> Predictions:
    """Add the ventricular model's `logits` to those of V, where they are above 0.

    The beat models compare a beat with its neighbours. So they miss a long run, or call it noise.
    """
    rows = np.flatnonzero(logits > 0)
    classes, quality = predictions.classes.copy(), predictions.quality.copy()
    raised = classes[rows].clip(-MAX_LOGIT)
    raised[:, V] += logits[rows]
    classes[rows] = log_softmax(raised)
    quality[rows] = np.maximum(quality[rows], logits[rows])
    return predictions._replace(classes=classes, quality=quality)


def with_strip(predictions: Predictions, strip: np.ndarray) -> Predictions:
    """Give the strip model its share of each beat's logit of fibrillation."""
    rhythms, likely = predictions.rhythms.copy(), strip[VERDICTS.index("af")]
    whole = logit(likely.clip(*sigmoid(np.array([-MAX_LOGIT, MAX_LOGIT]))))
    rhythms[:, 0] += STRIP_SHARE * (whole - rhythms[:, 0])
    return predictions._replace(rhythms=rhythms)


def quality_limits(
    model: RhythmModel, predictions: Predictions, duration_s: float
) -> tuple[float, float]:
    """The least quality of a trusted beat, and of a usable one. Both are higher in a poor strip."""
    is_strip = SHORTEST_S <= duration_s <= LONGEST_S
    least = GOOD_QUALITY if is_strip and sigmoid(predictions.quality).mean() < POOR_STRIP else 0
    return max(model.trusted_quality, least), max(model.usable_quality, least)


def sustained_rhythms(model: RhythmModel | TimingModel, predictions: Predictions) -> np.ndarray:
    """The name of each beat's rhythm: the first that is likely for long enough, or else sinus."""
    likely = logit(model.threshold) < predictions.rhythms.T
    held = [sustained(flags, model.shortest_beats) for flags in likely]
    return np.select(held, [each.name for each in PREDICTED[: len(held)]], SINUS.name)


def decide(
    predictions: Predictions,
    rhythms: np.ndarray,
    trusted_quality: float = 0,
    names: Iterable[str] = AAMI_CLASSES,
) -> Labels:
    """Label beats whose `rhythms` are known, for one lead, several, a stream or intervals alone.

    Outside sinus rhythm no beat is early, so S counts as N. A beat whose quality is under
    `trusted_quality` is N or Q.
    """
    classes = predictions.classes.astype(np.float64)
    if (rows := ~is_sinus(rhythms)).any():
        classes[rows, N] = np.logaddexp(classes[rows, N], classes[rows, S]).clip(max=0)
        classes[rows, S] = -np.inf
    label, confidence = likeliest(classes, names)
    quality = sigmoid(predictions.quality.astype(np.float64))
    untrusted = (quality < trusted_quality) & (label != "N")
    label[untrusted], confidence[untrusted] = "Q", 1 - quality[untrusted]
    return Labels(label, confidence, rhythms, quality, (label == "Q") & ~untrusted)


def judge_strip(
    models: Models, leads: list[Signal], inferred: list[Inference], weights: np.ndarray
) -> np.ndarray | None:
    """The probability of each of `VERDICTS`, as a mean of the leads with these `weights`.

    None without a strip model, or if the recording is too short or too long.
    """
    fs, length = leads[0].fs, len(leads[0].samples)
    if not models.strip or not SHORTEST_S <= length / fs <= LONGEST_S:
        return None
    total = TINY * (np.array(VERDICTS) == "noisy")
    for lead, found, weight in zip(leads, inferred, weights, strict=True):
        lost = sum(each.end - each.start for each in lead.dead if each.reason != FLAT)
        if lost <= length / 2 and len(found.samples) >= FEWEST_BEATS:
            assert found.timing
            assert found.predictions
            rows = np.vstack([describe_beats(each.signal, fs, each.beats) for each in found.pieces])
            total += weight * models.strip(describe_strip(rows, found.timing, found.predictions))
    return total / total.sum()


def strip_rows(models: Models, signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
    """The strip model's input for the beats of an unbroken signal."""
    assert models.rhythm
    inputs = rhythm_inputs(models, signal, fs, beats)
    return describe_strip(describe_beats(signal, fs, beats), inputs.timing, models.rhythm(inputs))
