"""Arithmetic along a sequence of beats."""

import numpy as np

from beatforge.dsp.filters import moving_mean
from beatforge.dsp.windows import in_chunks
from beatforge.runners.runtime import Network

CHUNK = 3072  # beats
RR_RANGE_S = (0.2, 3)


def along_beats(network: Network, rows: np.ndarray, margin: int) -> np.ndarray:
    """Run a network that looks no further than `margin` beats each way."""
    padded = np.pad(rows, ((margin, margin), (0, 0)))  # zeros tell it that the recording ends
    size = 2 * CHUNK  # so that a chunk with its margins is not cut again
    return in_chunks(lambda chunk: network(chunk[None])[0], padded, size, margin)[margin:-margin]


def log_intervals(times_s: np.ndarray) -> np.ndarray:
    """The interval before each beat. The first beat is taken to be on time."""
    intervals = np.diff(times_s).clip(*RR_RANGE_S)
    first = np.median(intervals[:8]) if len(intervals) else 1
    return np.log(np.append(first, intervals)).astype(np.float32)


def nearby_mean(values: np.ndarray, width: int) -> np.ndarray:
    """Along the last axis. Beats too few to fill half of `width` all count alike."""
    if values.shape[-1] <= width // 2:
        return np.broadcast_to(values.mean(axis=-1, keepdims=True), values.shape)
    return moving_mean(values, width)


def weighted_mean(values: np.ndarray, weights: np.ndarray, width: int) -> np.ndarray:
    """As `nearby_mean`, for a value or a row for each beat."""
    return (nearby_mean(values.T * weights, width) / nearby_mean(weights, width)).T


def distance(first: np.ndarray, second: np.ndarray | float) -> np.ndarray:
    gap = first - second
    return np.sqrt(np.einsum("ij,ij->i", gap, gap) / gap.shape[1])


def shifted(values: np.ndarray, lag: int) -> np.ndarray:
    return values.take(np.arange(len(values)) - lag, axis=0, mode="clip")
