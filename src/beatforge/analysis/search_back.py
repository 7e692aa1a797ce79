"""A second look for beats, so that a few missed ones do not make a pause."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.analysis.signals import Signal
from beatforge.analysis.silences import FS, PAUSE_S
from beatforge.dsp import peaks
from beatforge.dsp.filters import TINY, moving_mean
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around

COMPLEX = np.arange(-9, 27)  # samples at FS: with the T wave, which a pacing spike lacks
BASELINE_WIDTH = 32
MATCH = 0.9  # in shape and size together
FEWEST, PROBES = 5, 64  # beats that say what is usual


def searched_back(signal: Signal, beats: np.ndarray) -> np.ndarray:
    """Add the copies of the usual complex that lie in what would otherwise be a pause."""
    gaps = np.flatnonzero(np.diff(beats) > PAUSE_S * signal.fs)
    if not len(gaps) or len(beats) < FEWEST:
        return beats
    level = resample(signal.samples, signal.fs, FS)
    level -= moving_mean(level, BASELINE_WIDTH)
    places, size = np.rint(beats * (FS / signal.fs)).astype(np.int64), len(COMPLEX)
    usual = peaks.median(around(level, places[:: 1 + len(places) // PROBES], COMPLEX), axis=0)
    found = [beats]
    for first, last in zip(places[gaps] + size, places[gaps + 1] - size, strict=True):
        rows = sliding_window_view(level[first + COMPLEX[0] : last + COMPLEX[-1]], size)
        likeness = 2 * (rows @ usual) / (np.vecdot(rows, rows) + usual @ usual + TINY)
        at = peaks.local_maxima(likeness, MATCH)
        at = at[peaks.strongest(at, likeness[at], size)]
        found.append(np.rint((first + at) * (signal.fs / FS)).astype(np.int64))
    return np.sort(np.concatenate(found))
