"""From any signal to beat positions: the checks and repairs that every detector shares."""

import os
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis.release import load_release
from beatforge.analysis.signals import Signal, as_signal
from beatforge.analysis.stretches import overlap
from beatforge.dsp.windows import around

Detector = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to sorted positions

NO_BEATS_FOUND = "no beats found; the signal is flat, is noise, or is not an ECG"
PROBES_S = np.linspace(-0.05, 0.05, 5)  # around a beat; it is real only if the signal moves there


def detect(signal: ArrayLike, fs: float, release: str | os.PathLike | None = None) -> np.ndarray:
    """Find the heartbeats in one lead of an ECG.

    Parameters
    ----------
    signal
        The samples, in any unit and either polarity. NaN marks a gap.
    fs
        The sampling rate in Hz, whole or not.
    release
        A release folder. By default, the one that ships with the package.

    Returns
    -------
    numpy.ndarray
        Sorted int64 indices into `signal`, each at the largest deflection of a QRS complex.

    Raises
    ------
    InputError
        If the signal is not one lead, is shorter than a second, is beyond the limits of rate and
        length or holds infinite values, or if the release is damaged.
    """
    checked = as_signal(signal, fs)
    beats = find_beats(load_release(release).runner("detector"), checked)
    if not len(beats):
        warnings.warn(NO_BEATS_FOUND, stacklevel=2)
    return beats


def find_beats(detector: Detector, signal: Signal) -> np.ndarray:
    """Run `detector`, and drop what it marks in gaps and on flat lines."""
    positions = np.rint(detector(signal.samples, signal.fs)).astype(np.int64)
    beats = positions[(positions >= 0) & (positions < len(signal.samples))]
    offsets = np.rint(PROBES_S * signal.fs).astype(np.int64)
    real = np.diff(around(signal.samples, beats, offsets)).any(axis=1)
    dead = overlap(signal.dead, beats + offsets[0], beats + offsets[-1])
    return beats[real & (dead < offsets[-1])]
