"""`beatforge.detect`."""

import os
import warnings

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis.blocks import cut_blocks, joined_beats
from beatforge.analysis.doubts import NO_BEATS_FOUND
from beatforge.analysis.finding import find_beats
from beatforge.analysis.release import load_release
from beatforge.analysis.signals import as_column, as_signal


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
    column, detector = as_column(signal), load_release(release).runner("detector")
    blocks = cut_blocks(len(column), fs)
    found = [each.start + find_beats(detector, as_signal(column[each], fs)) for each in blocks]
    if not len(beats := joined_beats(blocks, found)):
        warnings.warn(NO_BEATS_FOUND, stacklevel=2)
    return beats
