"""A second look for beats, in pauses, in fast runs and at the ends, where the detector doubts."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.analysis.signals import Signal
from beatforge.analysis.silences import FS, PAUSE_S
from beatforge.dsp import peaks
from beatforge.dsp.filters import TINY, moving_mean
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around, span

COMPLEX = np.arange(-9, 27)  # samples at FS: with the T wave, which a pacing spike lacks
BASELINE_WIDTH = 32
MATCH = 0.9  # in shape and size together
FAST_S, SLACK, RUN_REACH_S = 0.6, 0.2, 0.15
FEWEST, AT_AN_END, PROBES = 5, 8, 64  # beats that say what is usual


def searched_back(signal: Signal, beats: np.ndarray) -> np.ndarray:
    """Add the copies of the usual complex that lie in a pause, or beyond the outermost beats."""
    if len(beats) < FEWEST:
        return beats
    samples, fs, head, tail = signal.samples, signal.fs, beats[:AT_AN_END], beats[-AT_AN_END:]
    start = max(tail[0] - round(fs), 0)
    found = [
        *_copies(samples[: head[-1] + round(fs)], fs, head, [0]),
        *(start + each for each in _copies(samples[start:], fs, tail - start, [len(tail)])),
    ]
    if len(pauses := 1 + np.flatnonzero(np.diff(beats) > PAUSE_S * fs)):
        found += _copies(samples, fs, beats, pauses.tolist())
    return np.sort(np.concatenate([beats, *found, within_runs(samples, fs, beats)]))


def within_runs(samples: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
    """Copies of the beats on either side, halfway through an interval that is twice its fellows."""
    intervals, offsets = np.diff(beats), span(round(RUN_REACH_S * fs))
    beside = np.stack([intervals[:-2], intervals[2:]])
    is_double = (np.abs(intervals[1:-1] / beside.clip(1) - 2) < SLACK) & (beside < FAST_S * fs)
    rows = 1 + np.flatnonzero(is_double.all(axis=0))
    before, after = beats[rows], beats[rows + 1]
    shapes = [around(samples, at, offsets) for at in (before, after, (before + after) // 2)]
    first, second, middle = (each - each.mean(axis=1, keepdims=True) for each in shapes)
    usual = (first + second) / 2
    energy = np.vecdot(middle, middle) + np.vecdot(usual, usual) + TINY
    return ((before + after) // 2)[2 * np.vecdot(middle, usual) / energy > MATCH]


def _copies(samples: np.ndarray, fs: float, beats: np.ndarray, rows: list[int]) -> list[np.ndarray]:
    """Those in the interval before each of `rows` of the beats. One more row is the end."""
    level = resample(samples, fs, FS)
    level -= moving_mean(level, BASELINE_WIDTH)
    places, size = np.rint(beats * (FS / fs)).astype(np.int64), len(COMPLEX)
    usual = peaks.median(around(level, places[:: 1 + len(places) // PROBES], COMPLEX), axis=0)
    firsts, lasts = (
        np.r_[-COMPLEX[0], places + size],
        np.r_[places - size, len(level) - COMPLEX[-1]],
    )
    found = []
    for first, last in zip(firsts[rows], lasts[rows], strict=True):
        if first < last:
            pieces = sliding_window_view(level[first + COMPLEX[0] : last + COMPLEX[-1]], size)
            likeness = 2 * (pieces @ usual) / (np.vecdot(pieces, pieces) + usual @ usual + TINY)
            at = peaks.local_maxima(likeness, MATCH)
            at = at[peaks.strongest(at, likeness[at], size)]
            found.append(np.rint((first + at) * (fs / FS)).astype(np.int64))
    return found
