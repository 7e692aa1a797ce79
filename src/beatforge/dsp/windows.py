"""Cutting signals into pieces."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

LOBES = 3


def around(signal: np.ndarray, centres: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Gather one row of `signal[centre + offsets]` for each centre, repeating the end samples."""
    return signal.take(centres[:, None] + offsets, mode="clip")


def interpolate_around(signal: np.ndarray, centres: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """As `around`, for fractional `centres` and consecutive `offsets`, with a Lanczos kernel."""
    whole, taps = np.floor(centres), np.arange(1 - LOBES, LOBES + 1)
    lags = (taps - (centres - whole)[:, None]).astype(signal.dtype)
    kernels = np.sinc(lags) * np.sinc(lags / LOBES)
    kernels /= kernels.sum(axis=1, keepdims=True)
    reach = np.arange(offsets[0] + taps[0], offsets[-1] + taps[-1] + 1)
    rows = around(signal, whole.astype(np.int64), reach)
    return np.einsum("btw,bt->bw", sliding_window_view(rows, len(offsets), axis=1), kernels)


def span(radius: int) -> np.ndarray:
    """The offsets from `-radius` to `radius`, inclusive."""
    return np.arange(-radius, radius + 1)


def in_chunks(
    function: Callable[[np.ndarray], np.ndarray], signal: np.ndarray, size: int, margin: int
) -> np.ndarray:
    """Apply `function` to overlapping chunks and join the results along their first axis.

    `function` may give one row for every few samples, if that stride divides `size`, `margin` and
    the signal's length. The cuts leave no trace if it looks no further than `margin` samples.
    """
    parts = []
    for start in range(0, len(signal), size):
        first = max(0, start - margin)
        chunk = signal[first : start + size + margin]
        rows = function(chunk)
        stride = len(chunk) // len(rows)
        parts.append(rows[(start - first) // stride : (start - first + size) // stride])
    return np.concatenate(parts)
