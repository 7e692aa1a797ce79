"""Cutting signals into pieces."""

from collections.abc import Callable

import numpy as np


def around(signal: np.ndarray, centres: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Gather one row of `signal[centre + offsets]` for each centre, repeating the end samples."""
    return signal.take(centres[:, None] + offsets, mode="clip")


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
