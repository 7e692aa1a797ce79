"""One list of beats from several leads: their heat maps, added up as far as each is sure."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.analysis.signals import Signal
from beatforge.dsp.filters import TINY, moving_mean
from beatforge.dsp.peaks import local_maxima, on_one_wave, snap_to_extremum, strongest
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around, span
from beatforge.runners import heatmap
from beatforge.runners.heatmap import FRAME, FS, HeatmapDetector
from beatforge.runners.odds import logit, sigmoid

LOGITS = (-5, 8)  # so that no lead can overrule all the others
NEUTRAL = -2  # the logit of a lead that cannot tell
SURENESS_FRAMES = 128  # 5.7 s
NEARLY = 0.9  # of the best lead's weight, for an earlier one to be the main lead
STANDS = 0.5  # of the best weight at a beat, for the main lead to keep it
LIKENESS_WEIGHT, USUAL_LIKENESS, LEAST_LIKENESS = 5, 0.55, 0.35  # a V beat is unlike, and a beat
REACH, SHIFT = 6, 3  # samples each way: of a complex, and that a mark may be off by
FEWEST_SHARED = 4  # beats that are clear in two leads, to say how far apart those peak


class Joint(NamedTuple):
    positions: np.ndarray  # in samples
    weights: np.ndarray  # leads by beats; 1 for the best lead at each
    main: int  # the lead that marks are placed on, wherever it is good enough


class _View(NamedTuple):
    prepared: np.ndarray
    logits: np.ndarray
    offsets: np.ndarray
    sureness: np.ndarray


def find_jointly(detector: HeatmapDetector, leads: list[Signal]) -> Joint:
    views = [_view(detector, lead) for lead in leads]
    best = np.max([view.sureness for view in views], axis=0) + TINY
    logits = np.full_like(best, NEUTRAL)
    for view in views:
        logits += view.sureness / best * (view.logits - NEUTRAL)
    frames = local_maxima(logits, logit(detector.threshold) - LIKENESS_WEIGHT / 2)
    weights = np.array([view.sureness[frames] for view in views]) / best[frames]
    totals = weights[:, logits[frames] > 0].sum(axis=1)
    main = int((totals >= NEARLY * totals.max()).argmax())
    positions = _place(views, frames, weights, main)
    strengths = logits[frames] + _likeness_logits(views, positions, weights, logits[frames])
    kept = np.flatnonzero(strengths > logit(detector.threshold))
    kept = kept[strongest(positions[kept], strengths[kept], heatmap.REFRACTORY_S * FS)]
    kept = kept[detector.are_beats(positions[kept], strengths[kept])]
    positions, weights = positions[kept], weights[:, kept]
    own = leading(weights, main) == main
    positions[own] = on_one_wave(views[main].prepared, positions[own])
    return Joint(positions * (leads[0].fs / FS), weights, main)


def leading(weights: np.ndarray, main: int) -> np.ndarray:
    """The lead to go by at each beat. Changing it seldom keeps the intervals steady."""
    stands = weights[main] >= STANDS * weights.max(axis=0)
    return np.where(stands, main, weights.argmax(axis=0))


def _view(detector: HeatmapDetector, signal: Signal) -> _View:
    prepared = heatmap.upright(heatmap.prepare(resample(signal.samples, signal.fs, FS)))
    logits, offsets = detector.heat_map(prepared)
    logits, alive = logits.clip(*LOGITS), np.ones(len(logits), np.float32)
    for start, end, _ in signal.dead:
        alive[round(start * FS / FRAME / signal.fs) : round(end * FS / FRAME / signal.fs)] = 0
    # A clean lead is hot at its beats and cold between them. A noisy one is often lukewarm.
    chances = alive * sigmoid(logits)
    hot, warm = (moving_mean(each, SURENESS_FRAMES) for each in (chances**4, chances))
    return _View(prepared, logits, offsets, alive * hot / (warm + 0.01))


def _likeness_logits(
    views: list[_View], positions: np.ndarray, weights: np.ndarray, logits: np.ndarray
) -> np.ndarray:
    """Noise seldom has this heart's own complex, which the network cannot know, in all leads."""
    alike, places = np.zeros((len(positions), 2 * SHIFT + 1)), np.rint(positions).astype(np.int64)
    for view, weight in zip(views, weights, strict=True):
        slopes = np.diff(around(view.prepared, places, span(REACH + SHIFT)))
        if (models := (logits > logit(heatmap.SURE)) & (weight > STANDS)).sum() < FEWEST_SHARED:
            alike += weight[:, None] * USUAL_LIKENESS
            continue
        usual = np.median(slopes[models, SHIFT:-SHIFT], axis=0)
        own = sliding_window_view(slopes, len(usual), axis=1)
        alike += weight[:, None] * 2 * (own @ usual) / (np.vecdot(own, own) + usual @ usual + TINY)
    likeness = alike.max(axis=1) / (weights.sum(axis=0) + TINY)
    return LIKENESS_WEIGHT * (likeness.clip(LEAST_LIKENESS) - USUAL_LIKENESS)


def _place(views: list[_View], frames: np.ndarray, weights: np.ndarray, main: int) -> np.ndarray:
    """Where the main lead peaks, or would have: each other lead is early or late as a rule."""
    positions, clear = np.empty(weights.shape), np.empty(weights.shape, bool)
    for index, view in enumerate(views):
        own = np.rint(snap_to_extremum(view.logits - LOGITS[0], frames, 1)).astype(np.int64)
        own = own.clip(0, len(view.logits) - 1)
        near = heatmap.frame_centres(own) + view.offsets[own]
        positions[index] = snap_to_extremum(view.prepared, near, radius=1)
        clear[index] = view.logits[own] > 0
    for index in set(range(len(views))) - {main}:
        both = clear[index] & clear[main] & (weights[[index, main]] >= STANDS).all(axis=0)
        if both.sum() >= FEWEST_SHARED:
            positions[index] -= np.median((positions[index] - positions[main])[both])
    return positions[leading(weights * np.where(clear, 1, 0.1), main), np.arange(len(frames))]
