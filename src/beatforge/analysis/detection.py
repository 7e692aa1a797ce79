"""Finding the beats of one lead with any detector, or of several with their fused heat maps."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.analysis.search_back import searched_back, within_runs
from beatforge.analysis.signals import NARROW_FS, Signal, as_signal
from beatforge.analysis.silences import PAUSE_S, faint_at_start
from beatforge.analysis.stretches import overlap
from beatforge.dsp import peaks
from beatforge.dsp.filters import TINY, moving_mean
from beatforge.dsp.windows import around, nearest, span
from beatforge.errors import InputError
from beatforge.runners import heatmap
from beatforge.runners.heatmap import FRAME, FS, LIKENESS_WEIGHT, HeatmapDetector
from beatforge.runners.probabilities import logit, sigmoid

Detector = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to sorted positions
Finder = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to sorted sample indices

PROBES_S = np.linspace(-0.05, 0.05, 5)  # around a beat; it is real only if the signal moves there

# Aligning marks.
FINEST_HZ = 250
REACH_S, FURTHEST_S, SLOPE_S = 0.1, 0.024, 0.02
WANDER_S = 0.005  # a standard deviation; marks on a sharp wave have far less
FEWEST, PROBES = 5, 64  # beats

# Fusing leads.
LOGITS = (-5, 8)  # so that no lead can overrule all the others
NEUTRAL = -2  # the logit of a lead that cannot tell
CONFIDENCE_FRAMES = 128  # 5.7 s
NEARLY = 0.9  # of the best lead's weight, for an earlier one to be the main lead
STANDS = 0.5  # of the best weight at a beat, for the main lead to keep it
USUAL_LIKENESS, LEAST_LIKENESS = 0.55, 0.35  # a V beat is unlike, and a beat
FEWEST_SHARED = 4  # beats that are clear in two leads, to say how far apart those peak


class Detections(NamedTuple):
    samples: np.ndarray
    weights: np.ndarray  # leads by beats; 1 for the best lead at each
    main: int  # the lead that marks are placed on, wherever it is good enough
    confidence: np.ndarray | None = None  # of several leads: from 0 to 1, by frame of the heat map


def detect_leads(detector: Detector, leads: list[Signal]) -> Detections:
    """The beats of one lead or of several, and how far each lead counts at each."""
    if len(leads) == 1:
        beats = find_beats(detector, leads[0])
        return Detections(beats, np.ones((1, len(beats))), 0)
    if not isinstance(detector, HeatmapDetector):
        raise InputError("the detector of this release cannot join leads; pass one at a time")
    return _find_jointly(detector, leads)


def find_beats(detector: Detector, signal: Signal) -> np.ndarray:
    """Run `detector`, drop what it marks in gaps and on flat lines, and steady the rest."""
    if hasattr(detector, "heat_map"):  # ours alone: a published detector stays as it was published
        found = np.rint(detector(signal.narrow, NARROW_FS) * (signal.fs / NARROW_FS)).astype(int)
        positions = searched_back(signal, found[faint_at_start(signal, found) :])
    else:
        positions = np.rint(detector(signal.samples, signal.fs)).astype(np.int64)
    return aligned(signal.samples, signal.fs, where_alive(signal, positions))


def where_alive(signal: Signal, positions: np.ndarray) -> np.ndarray:
    """Those of `positions` that lie in the signal, outside its gaps and flat lines."""
    beats = positions[(positions >= 0) & (positions < len(signal.samples))]
    offsets = np.rint(PROBES_S * signal.fs).astype(np.int64)
    real = np.diff(around(signal.samples, offsets, beats), axis=0).any(axis=0)
    dead = overlap(signal.dead, beats + offsets[0], beats + offsets[-1])
    return beats[real & (dead < offsets[-1])]


def as_finder(detector: Detector) -> Finder:
    """`detector` as `beatforge.detect` would run it."""
    return partial(_find_in_samples, detector)  # no lambda, which a loader's worker cannot be sent


def _find_in_samples(detector: Detector, signal: np.ndarray, fs: float) -> np.ndarray:
    return find_beats(detector, as_signal(signal, fs))


def aligned(signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
    """Move the marks of the usual shape to where they match it best, if they wander.

    On a slow wave they do, and that would pass for heart-rate variability.
    """
    probes = beats[:: 1 + len(beats) // PROBES]
    if len(probes) < FEWEST:
        return beats
    step = max(int(fs // FINEST_HZ), 1)
    reach, furthest, lag = (round(each * fs / step) for each in (REACH_S, FURTHEST_S, SLOPE_S / 2))
    lag = max(lag, 1)

    def slopes(marks: np.ndarray) -> np.ndarray:
        """The slopes around each mark, at each shift."""
        rows = around(signal, marks, step * span(reach + furthest + lag))
        return sliding_window_view(rows[:, 2 * lag :] - rows[:, : -2 * lag], 2 * reach + 1, axis=1)

    usual = peaks.median(slopes(probes)[:, furthest], axis=0)

    def shifts(marks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The best shift of each mark, and whether it has the usual shape there."""
        windows = slopes(marks)
        best = np.einsum("msw,w->ms", windows, usual).argmax(axis=1)
        alike = peaks.cosines(windows[np.arange(len(marks)), best], usual) > peaks.ALIKE
        return step * (best - furthest), alike

    moves, alike = shifts(probes)
    if alike.mean() < 0.5 or moves[alike].std() < WANDER_S * fs:
        return beats
    moves, alike = shifts(beats)
    return (beats + moves * alike).clip(0, len(signal) - 1)


class _HeatMap(NamedTuple):
    prepared: np.ndarray
    logits: np.ndarray
    offsets: np.ndarray
    confidence: np.ndarray


def _find_jointly(detector: HeatmapDetector, leads: list[Signal]) -> Detections:
    """Pick the peaks of the sum of the leads' heat maps, each weighted by its confidence."""
    maps = [_heat_map(detector, lead) for lead in leads]
    best = np.max([lead.confidence for lead in maps], axis=0) + TINY
    logits = np.full_like(best, NEUTRAL)
    for lead in maps:
        logits += lead.confidence / best * (lead.logits - NEUTRAL)
    frames = peaks.local_maxima(logits, logit(detector.threshold) - LIKENESS_WEIGHT / 2)
    weights = np.array([lead.confidence[frames] for lead in maps]) / best[frames]
    totals = weights[:, logits[frames] > 0].sum(axis=1)
    main = int((totals >= NEARLY * totals.max()).argmax())
    positions = _place(maps, frames, weights, main)
    strengths = logits[frames] + _likeness_logits(maps, positions, weights, logits[frames])
    kept = detector.beats_among(positions, strengths)
    # Leads share their noise, which adds up too. So where none shows a beat alone, there is none.
    alone = detector.beats_among(positions, np.max([lead.logits[frames] for lead in maps], axis=0))
    kept = kept[nearest(positions[alone], positions[kept], PAUSE_S * FS) >= 0]
    positions, weights = positions[kept], weights[:, kept]
    own = leading(weights, main) == main
    positions[own] = peaks.on_one_wave(maps[main].prepared, positions[own])
    samples = np.rint(positions * (leads[0].fs / FS)).astype(np.int64)
    samples = aligned(leads[main].samples, leads[0].fs, samples)
    first = faint_at_start(leads[main], samples)
    samples, weights = samples[first:], weights[:, first:]
    missed = within_runs(leads[main].samples, leads[0].fs, samples)
    rows = np.searchsorted(samples, missed)
    samples = np.insert(samples, rows, missed)
    weights = np.insert(weights, rows, weights[:, rows], axis=1)
    return Detections(samples, weights, main, np.array([lead.confidence for lead in maps]))


def leading(weights: np.ndarray, main: int) -> np.ndarray:
    """The lead to go by at each beat. Changing it seldom keeps the intervals steady."""
    stands = weights[main] >= STANDS * weights.max(axis=0)
    return np.where(stands, main, weights.argmax(axis=0))


def _heat_map(detector: HeatmapDetector, signal: Signal) -> _HeatMap:
    prepared = heatmap.upright(heatmap.prepare(signal.narrow))
    logits, offsets = detector.heat_map(prepared)
    logits, alive = logits.clip(*LOGITS), np.ones(len(logits), np.float32)
    for start, end, _ in signal.dead:
        alive[round(start * FS / FRAME / signal.fs) : round(end * FS / FRAME / signal.fs)] = 0
    # A clean lead is hot at its beats and cold between them. A noisy one is often lukewarm.
    probabilities = alive * sigmoid(logits)
    hot, warm = (moving_mean(each, CONFIDENCE_FRAMES) for each in (probabilities**4, probabilities))
    return _HeatMap(prepared, logits, offsets, alive * hot / (warm + 0.01))


def _likeness_logits(
    maps: list[_HeatMap], positions: np.ndarray, weights: np.ndarray, logits: np.ndarray
) -> np.ndarray:
    """A logit for how like the usual complex each mark is, which noise seldom is in all leads."""
    alike = np.zeros((len(positions), 2 * peaks.SHIFT + 1))
    for lead, weight in zip(maps, weights, strict=True):
        models = positions[(logits > logit(heatmap.SURE)) & (weight > STANDS)]
        if len(models) < heatmap.FEWEST_SURE:
            alike += weight[:, None] * USUAL_LIKENESS
        else:
            alike += weight[:, None] * peaks.likeness_by_shift(lead.prepared, positions, models)
    likeness = alike.max(axis=1) / (weights.sum(axis=0) + TINY)
    return LIKENESS_WEIGHT * (likeness.clip(LEAST_LIKENESS) - USUAL_LIKENESS)


def _place(maps: list[_HeatMap], frames: np.ndarray, weights: np.ndarray, main: int) -> np.ndarray:
    """The position of each beat in the main lead, or in another less that lead's usual lag."""
    positions, clear = np.empty(weights.shape), np.empty(weights.shape, bool)
    for index, lead in enumerate(maps):
        own = np.rint(peaks.snap_to_extremum(lead.logits - LOGITS[0], frames, 1)).astype(np.int64)
        own = own.clip(0, len(lead.logits) - 1)
        near = heatmap.frame_centres(own) + lead.offsets[own]
        positions[index] = peaks.snap_to_extremum(lead.prepared, near, radius=1)
        clear[index] = lead.logits[own] > 0
    for index in set(range(len(maps))) - {main}:
        both = clear[index] & clear[main] & (weights[[index, main]] >= STANDS).all(axis=0)
        if both.sum() >= FEWEST_SHARED:
            positions[index] -= np.median((positions[index] - positions[main])[both])
    return positions[leading(weights * np.where(clear, 1, 0.1), main), np.arange(len(frames))]
