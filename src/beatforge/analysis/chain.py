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
from beatforge.analysis.events import find_events
from beatforge.analysis.labelling import Inference, Labels
from beatforge.analysis.models import Models
from beatforge.analysis.release import Release
from beatforge.analysis.signals import Leads, Signal, as_intervals, as_signal
from beatforge.analysis.silences import PAUSE, PAUSE_S, Slopes, find_silences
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
from beatforge.analysis.summary import racing_bpm, summarise, warnings_about
from beatforge.analysis.ventricular import CERTAIN, find_ventricular
from beatforge.analysis.verdict import judge
from beatforge.dsp.windows import runs
from beatforge.rhythms import VF, VT, is_sinus
from beatforge.runners.labels import POINTS, P
from beatforge.runners.probabilities import Predictions, sigmoid
from beatforge.runners.timing import TimingModel

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[float, str], object]  # gets the share that is done, and the step that begins
Marker = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to a row of POINTS for each beat

STEPS = ("finding beats", "labelling beats", "marking waves")
LEAST_WEIGHT = 1e-6  # so that a beat which one lead alone holds is still labelled
LONGEST_INTERVAL_S = 10  # in a list of intervals, a longer one is a gap in the recording
INTERVALS_FS = 1000  # without a signal, a beat's `sample` is its millisecond


class Analysis(NamedTuple):
    beats: Beats
    strip: np.ndarray | None  # the probability of each verdict
    detections: Detections


def analyze_block(
    models: Models, leads: list[Signal], begin: Callable[[str], object] = str
) -> Analysis:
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
    return Analysis(beats, strip, found)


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


def analyze_recording(
    release: Release, leads: Leads, show: Progress = lambda *_: None, first: int = 0
) -> tuple["pd.DataFrame", dict[str, Any]]:
    """The table of beats and the summary. Samples count on from `first`."""
    table, summary = analyze_with(release.models(), leads, show, first)
    return table, summary | {"simulated_models": release.manifest["simulated"]}


def analyze_with(
    models: Models, leads: Leads, show: Progress = lambda *_: None, first: int = 0
) -> tuple["pd.DataFrame", dict[str, Any]]:
    """As `analyze_recording`, with any models. It takes a block at a time."""
    fs, length = float(leads.fs), len(leads.columns[0])
    blocks, parts, mains, racing = cut_blocks(length, leads.fs), list[Beats](), [], None
    weights, detected = np.zeros(len(leads.columns)), 0

    def begin(step: str) -> None:
        show((len(parts) + STEPS.index(step) / len(STEPS)) / len(blocks), step)

    for block in blocks:
        signals = leads.signals(block)
        beats, strip, found = analyze_block(models, signals, begin)  # no long one has a verdict
        if len(parts) == len(blocks) // 2:
            racing = racing_bpm(signals[found.main])
        parts.append(beats.after(first + block.start))
        mains.append(found.main)
        weights, detected = weights + found.weights.sum(axis=1), detected + len(found.samples)
        del signals  # or two blocks would be in memory at once
    spans = own_spans(blocks, [each.samples - first for each in parts])
    beats = Beats.joined([parts.pop(0).within(first + a, first + b) for a, b in spans])
    table, unusable, episodes = beats.table(fs), beats.unusable, beats.episodes
    del beats  # the table holds copies, and the summary needs memory too

    events = find_events(table, episodes, fs)
    summary = summarise(table, fs, length, unusable, events) | {"start_s": first / fs}
    if len(weights) > 1:
        summary["main_lead"] = int(np.bincount(mains).argmax())
        summary["lead_weights"] = (weights / max(detected, 1)).round(3).tolist()
    return table, summary | judge(strip, summary) | {"warnings": warnings_about(racing, summary)}


def analyze_intervals(
    release: Release, rr_ms: ArrayLike, first_s: float = 0
) -> tuple["pd.DataFrame", dict[str, Any]]:
    """The table of beats and the summary from intervals alone, with the first beat at `first_s`."""
    timing = release.runner("timing") if "timing" in release.manifest["roles"] else None
    beats, gaps = tabulate_intervals(timing, as_intervals(rr_ms))
    length, first = int(beats["sample"].iloc[-1]), round(first_s * INTERVALS_FS)
    beats["sample"] += first
    beats["time_s"] += first_s
    samples, ends = beats["sample"].tolist(), np.flatnonzero(beats["rr_ms"] > 1000 * PAUSE_S)
    pauses = [Stretch(samples[at - 1], samples[at], PAUSE) for at in ends]
    events = find_events(beats, pauses, INTERVALS_FS, has_signal=False)
    summary = summarise(beats, INTERVALS_FS, length, [each.after(first) for each in gaps], events)
    summary |= {"start_s": float(first_s), **judge(None, summary), "warnings": []}
    return beats, summary | {"simulated_models": release.manifest["simulated"]}


def tabulate_intervals(
    timing: TimingModel | None, rr_ms: np.ndarray
) -> tuple["pd.DataFrame", list[Stretch]]:
    """The table of beats, and a gap for each interval that is too long for a pause."""
    times_ms, lost = (
        np.append(0, np.cumsum(rr_ms)),
        np.append(True, rr_ms > 1000 * LONGEST_INTERVAL_S),
    )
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
    gaps = [Stretch(int(samples[at - 1]), int(samples[at]), MISSING) for at in starts[1:]]
    beats = as_table(samples, INTERVALS_FS, rr_ms, labels, points, np.zeros(len(samples), bool))
    return beats.assign(time_s=times_ms / 1000), gaps
