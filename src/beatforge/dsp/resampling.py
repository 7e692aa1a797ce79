"""Changing the sampling rate."""

import numpy as np
import soxr

TAIL_S = 1.0


def resample(signal: np.ndarray, fs: float, new_fs: float) -> np.ndarray:
    """Resample a 1-D signal to float32, measured from its first sample.

    Output sample `i` lies at `i / new_fs` seconds exactly, for whole and fractional rates alike.
    """
    # soxr takes the signal to be zero beyond its ends. Starting from zero and holding the last
    # value keeps that from ringing, and subtracting before the cast keeps a large offset harmless.
    padded = np.empty(len(signal) + int(TAIL_S * fs), np.float32)
    np.subtract(signal, signal[0], out=padded[: len(signal)], casting="same_kind")
    padded[len(signal) :] = padded[len(signal) - 1]
    resampled = padded if fs == new_fs else soxr.resample(padded, fs, new_fs)
    return resampled[: round(len(signal) * new_fs / fs)]
