"""Cutting signals into pieces."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

LOBES = 3
MAX_THREADS = 16  # each holds a chunk in memory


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


def nearest(times: np.ndarray, wanted: np.ndarray, reach: float) -> np.ndarray:
    """For each of `wanted`, the index of the nearest of the sorted `times` in reach, or -1."""
    if not len(times):
        return np.full(len(wanted), -1)
    rows = np.searchsorted((times[1:] + times[:-1]) / 2, wanted)
    return np.where(np.abs(times[rows] - wanted) <= reach, rows, -1)


def runs(flags: np.ndarray, shortest: int = 1) -> np.ndarray:
    """A row of start and exclusive end for each run of true values."""
    padded = np.concatenate([[False], flags, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
    return edges[edges[:, 1] - edges[:, 0] >= shortest]


def sustained(flags: np.ndarray, shortest: int) -> np.ndarray:
    """`flags` with shorter breaks bridged, and then without shorter runs."""
    shortest, bridged, kept = min(shortest, len(flags)), flags.copy(), np.zeros_like(flags)
    found = runs(flags)
    for end, start in zip(found[:-1, 1], found[1:, 0], strict=True):
        bridged[end:start] = start - end < shortest
    for start, end in runs(bridged, shortest):
        kept[start:end] = True
    return kept


def in_chunks(
    function: Callable[[np.ndarray], np.ndarray], signal: np.ndarray, size: int, margin: int
) -> np.ndarray:
    """Apply `function` to overlapping chunks on all cores, and join the results in order.

    `function` may give one row for every few samples, if that stride divides `size`, `margin` and
    the signal's length. The cuts leave no trace if it looks no further than `margin` samples.
    """

    def apply(start: int) -> np.ndarray:
        first = max(0, start - margin)
        chunk = signal[first : start + size + margin]
        rows = function(chunk)
        stride = len(chunk) // len(rows)
        return rows[(start - first) // stride : (start - first + size) // stride]

    starts = range(0, len(signal), size)
    if (threads := min(len(starts), _threads())) == 1:
        return np.concatenate(list(map(apply, starts)))
    with ThreadPoolExecutor(threads) as pool:
        return np.concatenate(list(pool.map(apply, starts)))


def _threads() -> int:
    """All the cores that this process may use, unless OMP_NUM_THREADS says fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores or 1, MAX_THREADS, max(int(asked), 1) if asked.isdecimal() else MAX_THREADS)
