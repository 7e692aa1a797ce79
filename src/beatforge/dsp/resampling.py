"""Changing the sampling rate."""

import numpy as np
import soxr

TAIL_S = 1.0
BLOCK = 1 << 17  # samples; a day's signal is never copied whole


def resample(signal: np.ndarray, fs: float, new_fs: float) -> np.ndarray:
    """Resample a 1-D signal to float32, measured from its first sample.

    Output sample `i` lies at `i / new_fs` seconds exactly, for whole and fractional rates alike.
    """
    resampled, done = np.empty(round(len(signal) * new_fs / fs), np.float32), 0
    stream = None if fs == new_fs else soxr.ResampleStream(fs, new_fs, 1)
    # soxr takes the signal to be zero beyond its ends. Starting from zero and holding the last
    # value keeps that from ringing, and subtracting before the cast keeps a large offset harmless.
    blocks = [signal[start : start + BLOCK] for start in range(0, len(signal), BLOCK)]
    tail = np.full(int(TAIL_S * fs), signal[-1])
    for block in [*blocks, tail]:
        part = np.subtract(block, signal[0], np.empty(len(block), np.float32), casting="same_kind")
        part = stream.resample_chunk(part, last=block is tail) if stream else part
        part = part[: len(resampled) - done]
        resampled[done : done + len(part)] = part
        done += len(part)
    return resampled
