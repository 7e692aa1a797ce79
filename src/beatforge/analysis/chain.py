"""The analysis of a recording: detect, infer, fuse, decide, delineate, summarise."""

from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis import labelling
from beatforge.analysis.beats import Beats, as_table
from beatforge.analysis.blocks import cut_blocks, own_spans
from beatforge.analysis.delineation import in_order, mark_waves
from beatforge.analysis.detection import Detections, detect_leads, leading, where_alive
from beatforge.analysis.labelling import Inference, Labels
from beatforge.analysis.models import Models
from beatforge.analysis.release import Release
from beatforge.analysis.signals import Leads, Signal, as_intervals, as_signal
from beatforge.analysis.stretches import (
    LONGEST_PAUSE_S,
    NO_BEATS,
    NOISE,
    NOISY_BEATS,
    Stretch,
    intersection,
    outside,
    with_more,
)
from beatforge.analysis.summary import racing_bpm, summarise, warnings_about
from beatforge.dsp.windows import runs
from beatforge.rhythms import VF, is_sinus
from beatforge.runners.labels import POINTS, P
from beatforge.runners.probabilities import Predictions, sigmoid
from beatforge.runners.timing import TimingModel

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[float, str], object]  # gets the share that is done, and the step that begins
Marker = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to a row of POINTS for each beat

STEPS = ("finding beats", "labelling beats", "marking waves")
LEAST_WEIGHT = 1e-6  # so that a beat which one lead alone holds is still labelled
INTERVALS_FS = 1000  # without a signal, a beat's `sample` is its millisecond


class Analysis(NamedTuple):
    beats: Beats
    verdict: str | None
    detections: Detections


def analyze_block(
    models: Models, leads: list[Signal], begin: Callable[[str], object] = str
) -> Analysis:
    """Analyse leads that fit in memory, calling `begin` with each of `STEPS`."""
    begin(STEPS[0])
    found, fs, length = detect_leads(models.detector, leads), leads[0].fs, len(leads[0].samples)

    begin(STEPS[1])
    alive = [where_alive(lead, found.samples) if leads[1:] else found.samples for lead in leads]
    inferred = [labelling.infer(models, lead, own) for lead, own in zip(leads, alive, strict=True)]
    samples, weights = _lead_weights(found, inferred)
    labels, poor = _label(
        models, labelling.fuse(inferred, samples, weights), len(samples), length / fs
    )
    noise = np.r_[0, (samples[1:] + samples[:-1]) // 2, length][runs(poor, NOISY_BEATS)]
    stretches = _unusable(inferred, found.main, noise)
    usable = outside(stretches, samples, fs)
    samples, labels, weights = samples[usable], labels.take(usable), weights[:, usable]

    begin(STEPS[2])
    chosen, points = leading(weights, found.main), np.full((len(samples), len(POINTS)), np.nan)
    if models.delineator:
        for index in np.unique(chosen):
            held, gaps = weights[index] > 0, with_more(inferred[index].stretches, noise, NOISE)
            lead, marked = leads[index], labels.label[held]
            own = mark_waves(models.delineator, lead, samples[held], marked, gaps)
            points[chosen == index] = own[chosen[held] == index]
    points[~is_sinus(labels.rhythm), P] = np.nan

    verdict = labelling.strip_verdict(models, leads[found.main], inferred[found.main])
    if verdict and any(each.reason == VF.kind for each in stretches):
        verdict = "other"  # the strip model knows only beats
    return Analysis(Beats(samples, labels, in_order(points), stretches), verdict, found)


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
    models: Models, predictions: Predictions | None, count: int, duration_s: float
) -> tuple[Labels, np.ndarray]:
    """The labels that these models can give, and whether each beat's quality is too low to use."""
    unknown, none = np.full(count, None), np.zeros(count, bool)
    if not predictions or not models.classifier:
        return Labels.blank(count), none
    if not models.rhythm:
        return labelling.decide(predictions, unknown, names=models.classifier.classes), none
    trusted, usable = labelling.quality_limits(models.rhythm, predictions, duration_s)
    labels = labelling.decide(
        predictions, labelling.sustained_rhythms(models.rhythm, predictions), trusted
    )
    labels = labels._replace(rhythm=unknown) if duration_s < labelling.SHORTEST_S else labels
    return labels, labels.quality < usable


def _unusable(inferred: list[Inference], main: int, noise: np.ndarray) -> list[Stretch]:
    """The stretches that all leads share, and `noise`, which is VF where any lead shows that."""
    stretches = reduce(intersection, (own.stretches for own in inferred), inferred[main].stretches)
    for lead in inferred:
        shared = intersection(with_more([], noise, NOISE), lead.stretches)
        spans = np.array([each[:2] for each in shared if each.reason == VF.kind])
        stretches = with_more(stretches, spans, VF.kind)
    joined: list[Stretch] = []
    for each in with_more(stretches, noise, NOISE):  # another lead's stretches may cut an episode
        goes_on = joined and each.reason == VF.kind and joined[-1][1:] == (each.start, VF.kind)
        joined.append(each._replace(start=joined.pop().start) if goes_on else each)
    return joined


def analyze_lead(models: Models, signal: np.ndarray, fs: float) -> Analysis:
    """Analyse one lead as `beatforge.analyze` does, but whole, and with no summary."""
    return analyze_block(models, [as_signal(signal, fs)])


def as_marker(models: Models) -> Marker:
    """A function that gives the waves that `beatforge.analyze` would with these models."""
    return lambda signal, fs: analyze_lead(models, signal, fs).beats.points


def analyze_recording(
    release: Release, leads: Leads, show: Progress = lambda *_: None, first: int = 0
) -> tuple["pd.DataFrame", dict[str, Any]]:
    """The table of beats and the summary, a block at a time. Samples count on from `first`."""
    models, fs, length = release.models(), float(leads.fs), len(leads.columns[0])
    blocks, parts, mains, racing = cut_blocks(length, leads.fs), list[Beats](), [], None
    weights, detected = np.zeros(len(leads.columns)), 0

    def begin(step: str) -> None:
        show((len(parts) + STEPS.index(step) / len(STEPS)) / len(blocks), step)

    for block in blocks:
        signals = leads.signals(block)
        beats, verdict, found = analyze_block(models, signals, begin)  # no long one has a verdict
        if len(parts) == len(blocks) // 2:
            racing = racing_bpm(signals[found.main])
        parts.append(beats.after(first + block.start))
        mains.append(found.main)
        weights, detected = weights + found.weights.sum(axis=1), detected + len(found.samples)
        del signals  # or two blocks would be in memory at once
    spans = own_spans(blocks, [each.samples - first for each in parts])
    beats = Beats.joined([parts.pop(0).within(first + a, first + b) for a, b in spans])
    table, stretches = beats.table(fs), beats.stretches
    del beats  # the table holds copies, and the summary needs memory too

    summary = summarise(table, fs, length, stretches) | {"start_s": first / fs}
    if len(weights) > 1:
        summary["main_lead"] = int(np.bincount(mains).argmax())
        summary["lead_weights"] = (weights / max(detected, 1)).round(3).tolist()
    summary |= {"verdict": verdict, "warnings": warnings_about(racing, summary)}
    return table, summary | {"simulated_models": release.manifest["simulated"]}


def analyze_intervals(
    release: Release, rr_ms: ArrayLike, first_s: float = 0
) -> tuple["pd.DataFrame", dict[str, Any]]:
    """The table of beats and the summary from intervals alone, with the first beat at `first_s`."""
    timing = release.runner("timing") if "timing" in release.manifest["roles"] else None
    beats, gaps = tabulate_intervals(timing, as_intervals(rr_ms))
    length, first = int(beats["sample"].iloc[-1]), round(first_s * INTERVALS_FS)
    beats["sample"] += first
    beats["time_s"] += first_s
    summary = summarise(beats, INTERVALS_FS, length, [each.after(first) for each in gaps])
    summary |= {"start_s": float(first_s), "verdict": None, "warnings": []}
    return beats, summary | {"simulated_models": release.manifest["simulated"]}


def tabulate_intervals(
    timing: TimingModel | None, rr_ms: np.ndarray
) -> tuple["pd.DataFrame", list[Stretch]]:
    """The table of beats, and a gap for each interval that is too long for a pause."""
    times_ms, lost = np.append(0, np.cumsum(rr_ms)), np.append(True, rr_ms > 1000 * LONGEST_PAUSE_S)
    samples, labels = np.rint(times_ms).astype(np.int64), Labels.blank(len(times_ms))
    starts = np.flatnonzero(lost).tolist()
    if timing:
        pieces = [timing(each / 1000) for each in np.split(times_ms, starts[1:])]
        rhythms = np.concatenate([labelling.sustained_rhythms(timing, each) for each in pieces])
        labels = labelling.decide(
            Predictions(*map(np.concatenate, zip(*pieces, strict=True))), rhythms
        )
    if times_ms[-1] < 1000 * labelling.SHORTEST_S:
        labels = labels._replace(rhythm=np.full(len(samples), None))
    points = np.full((len(samples), len(POINTS)), np.nan)
    rr_ms = np.where(lost, np.nan, np.append(0, rr_ms))
    gaps = [Stretch(int(samples[at - 1]), int(samples[at]), NO_BEATS) for at in starts[1:]]
    beats = as_table(samples, INTERVALS_FS, rr_ms, labels, points)
    return beats.assign(time_s=times_ms / 1000), gaps
