"""A second look for beats, in pauses, in fast runs and at the ends, where the detector doubts."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.analysis.signals import NARROW_FS as FS
from beatforge.analysis.signals import Signal
from beatforge.analysis.silences import PAUSE_S
from beatforge.dsp import peaks
from beatforge.dsp.filters import moving_mean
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
    level = signal.narrow - moving_mean(signal.narrow, BASELINE_WIDTH)
    places = np.rint(beats * (FS / signal.fs)).astype(np.int64)
    pauses = 1 + np.flatnonzero(np.diff(beats) > PAUSE_S * signal.fs)
    found = [
        *_copies(level, places[:AT_AN_END], [0]),
        *_copies(level, places[-AT_AN_END:], [-1]),
        *_copies(level, places, pauses.tolist()),
    ]
    copies = np.rint(np.array(found) * (signal.fs / FS)).astype(np.int64)
    return np.sort(np.concatenate([beats, copies, within_runs(signal.samples, signal.fs, beats)]))


def within_runs(samples: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
    """Copies of the beats on either side, halfway through an interval that is twice its fellows."""
    intervals, offsets = np.diff(beats), span(round(RUN_REACH_S * fs))
    beside = np.stack([intervals[:-2], intervals[2:]])
    is_double = (np.abs(intervals[1:-1] / beside.clip(1) - 2) < SLACK) & (beside < FAST_S * fs)
    rows = 1 + np.flatnonzero(is_double.all(axis=0))
    before, after = beats[rows], beats[rows + 1]
    shapes = [around(samples, at, offsets) for at in (before, after, (before + after) // 2)]
    first, second, middle = (each - each.mean(axis=1, keepdims=True) for each in shapes)
    return ((before + after) // 2)[peaks.likeness(middle, (first + second) / 2) > MATCH]


def _copies(level: np.ndarray, beats: np.ndarray, rows: list[int]) -> Iterator[int]:
    """Those in the interval before each of `rows` of the beats, at FS. Row -1 is the end."""
    usual = peaks.median(around(level, beats[:: 1 + len(beats) // PROBES], COMPLEX), axis=0)
    firsts = np.append(-COMPLEX[0], beats + len(COMPLEX))
    lasts = np.append(beats - len(COMPLEX), len(level) - COMPLEX[-1])
    for first, last in zip(firsts[rows], lasts[rows], strict=True):
        if first < last:
            stretch = level[first + COMPLEX[0] : last + COMPLEX[-1]]
            alike = peaks.likeness(sliding_window_view(stretch, len(COMPLEX)), usual)
            at = peaks.local_maxima(alike, MATCH)
            yield from first + at[peaks.strongest(at, alike[at], len(COMPLEX))]
