"""The analysis of a block of signal: detect, infer, fuse, decide, delineate."""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from beatforge.analysis import labelling
from beatforge.analysis.beats import Beats
from beatforge.analysis.delineation import in_order, mark_waves
from beatforge.analysis.detection import Detections, detect_leads, leading, where_alive
from beatforge.analysis.labelling import Inference, Labels
from beatforge.analysis.models import Models
from beatforge.analysis.signals import Signal, as_signal
from beatforge.analysis.silences import Slopes, find_silences
from beatforge.analysis.stretches import (
    MISSING,
    NOISE,
    NOISY_BEATS,
    SATURATED,
    Stretch,
    intersection,
    long_gaps,
    merged,
    of_kind,
    outside,
    with_more,
)
from beatforge.analysis.ventricular import CERTAIN, find_ventricular
from beatforge.dsp.windows import runs
from beatforge.rhythms import VF, VT, is_sinus
from beatforge.runners.labels import POINTS, P
from beatforge.runners.probabilities import Predictions, sigmoid

Marker = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to a row of POINTS for each beat

STEPS = ("finding beats", "labelling beats", "marking waves")
LEAST_WEIGHT = 1e-6  # so that a beat which one lead alone holds is still labelled


class BlockAnalysis(NamedTuple):
    beats: Beats
    strip: np.ndarray | None  # the probability of each verdict
    detections: Detections


def analyze_block(
    models: Models, leads: list[Signal], begin: Callable[[str], object] = str
) -> BlockAnalysis:
    """Analyse leads that fit in memory, calling `begin` with each of `STEPS`."""
    begin(STEPS[0])
    found, fs, length = detect_leads(models.detector, leads), leads[0].fs, len(leads[0].samples)

    begin(STEPS[1])
    slopes = [Slopes(lead, found.samples) for lead in leads]
    ventricular = find_ventricular(models.ventricular, slopes, found.confidence)
    vf = of_kind(ventricular.episodes, VF.kind)
    dead = reduce(intersection, (lead.dead for lead in leads))
    gaps = of_kind(dead, MISSING, SATURATED)
    kept = found.samples[outside(merged(dead + vf), found.samples, fs)]
    pauses, restless = find_silences(slopes, kept, long_gaps(gaps, fs), ventricular.episodes)
    kept, episodes = kept[outside(restless, kept, fs)], sorted(pauses + ventricular.episodes)

    alive = [where_alive(lead, kept) if leads[1:] else kept for lead in leads]
    pairs = zip(leads, alive, strict=True)
    inferred = [labelling.infer(models, lead, own, restless + vf) for lead, own in pairs]
    samples, weights = _lead_weights(found, inferred)
    strip = labelling.judge_strip(models, leads, inferred, weights.sum(axis=1))
    predictions = labelling.fuse(inferred, samples, weights)
    labels, poor = _label(models, predictions, ventricular.at(samples), strip, length / fs)
    noise = merged(restless + _among_poor_beats(samples, poor, length, episodes))
    usable = outside(noise, samples, fs)
    samples, labels, weights = samples[usable], labels.take(usable), weights[:, usable]

    begin(STEPS[2])
    points, in_doubt = np.full((len(samples), len(POINTS)), np.nan), np.zeros(len(samples), bool)
    chosen = leading(weights, found.main)
    if delineator := models.delineator:
        for index in np.unique(chosen):
            held, lead, own = weights[index] > 0, leads[index], chosen == index
            breaks = merged(lead.dead + noise + vf)
            waves = mark_waves(delineator, lead, samples[held], labels.label[held], breaks)
            points[own], in_doubt[own] = (each[own[held]] for each in waves)
    points[~is_sinus(labels.rhythm), P] = np.nan
    beats = Beats(samples, labels, in_order(points), in_doubt, with_more(gaps, noise), episodes)
    return BlockAnalysis(beats, strip, found)


def _lead_weights(found: Detections, inferred: list[Inference]) -> tuple[np.ndarray, np.ndarray]:
    """The beats that any lead holds, and each lead's weight at each, by detection and quality."""
    weights = np.zeros(found.weights.shape)
    for own, detected, lead in zip(weights, found.weights, inferred, strict=True):
        rows = np.searchsorted(found.samples, lead.samples)
        quality = np.nan_to_num(sigmoid(lead.predictions.quality), nan=1) if lead.predictions else 1
        own[rows] = (detected[rows] * quality).clip(LEAST_WEIGHT)
    held = weights.any(axis=0)
    return found.samples[held], weights[:, held]


def _label(
    models: Models,
    predictions: Predictions | None,
    ventricular: np.ndarray,
    strip: np.ndarray | None,
    duration_s: float,
) -> tuple[Labels, np.ndarray]:
    """The labels that these models can give, and whether each beat's quality is too low to use.

    `ventricular` is that model's logit at each beat.
    """
    count = len(ventricular)
    unknown, none = np.full(count, None), np.zeros(count, bool)
    if not predictions or not models.classifier:
        return Labels.blank(count), none
    if not models.rhythm:
        return labelling.decide(predictions, unknown, names=models.classifier.classes), none
    predictions = labelling.with_ventricular(predictions, ventricular)
    if strip is not None:
        predictions = labelling.with_strip(predictions, strip)
    trusted, usable = labelling.quality_limits(models.rhythm, predictions, duration_s)
    rhythms = labelling.sustained_rhythms(models.rhythm, predictions)
    rhythms = np.where(ventricular == CERTAIN, VT.name, rhythms)
    labels = labelling.decide(predictions, rhythms, trusted)
    labels = labels._replace(rhythm=unknown) if duration_s < labelling.SHORTEST_S else labels
    return labels, labels.quality < usable


def _among_poor_beats(
    samples: np.ndarray, poor: np.ndarray, length: int, episodes: list[Stretch]
) -> list[Stretch]:
    """The noise in which runs of beats are too poor to use. It hides none of the `episodes`."""
    spans = np.r_[0, (samples[1:] + samples[:-1]) // 2, length][runs(poor, NOISY_BEATS)]
    noise = [Stretch(start, end, NOISE) for start, end in spans.tolist()]
    return of_kind(with_more(episodes, noise), NOISE)


def as_marker(models: Models) -> Marker:
    """A function that gives the waves that `beatforge.analyze` would with these models."""
    return lambda signal, fs: analyze_block(models, [as_signal(signal, fs)]).beats.points
