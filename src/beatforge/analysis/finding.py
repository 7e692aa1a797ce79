"""From any detector's marks to beats: the checks that every detector shares."""

from collections.abc import Callable

import numpy as np

from beatforge.analysis.alignment import lined_up
from beatforge.analysis.signals import Signal, as_signal
from beatforge.analysis.stretches import overlap
from beatforge.dsp.windows import around

Detector = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to sorted positions
Finder = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to sorted sample indices

PROBES_S = np.linspace(-0.05, 0.05, 5)  # around a beat; it is real only if the signal moves there


def find_beats(detector: Detector, signal: Signal) -> np.ndarray:
    """Run `detector`, drop what it marks in gaps and on flat lines, and steady the rest."""
    positions = np.rint(detector(signal.samples, signal.fs)).astype(np.int64)
    return lined_up(signal.samples, signal.fs, where_alive(signal, positions))


def where_alive(signal: Signal, positions: np.ndarray) -> np.ndarray:
    beats = positions[(positions >= 0) & (positions < len(signal.samples))]
    offsets = np.rint(PROBES_S * signal.fs).astype(np.int64)
    real = np.diff(around(signal.samples, offsets, beats), axis=0).any(axis=0)
    dead = overlap(signal.dead, beats + offsets[0], beats + offsets[-1])
    return beats[real & (dead < offsets[-1])]


def as_finder(detector: Detector) -> Finder:
    """`detector` as `beatforge.detect` would run it."""
    return lambda signal, fs: find_beats(detector, as_signal(signal, fs))
