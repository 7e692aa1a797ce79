"""A long recording is analysed a few hours at a time, so that only its table of beats grows."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from beatforge.limits import check_length, check_rate

BLOCK_S = 4 * 3600  # at most. Half of it still fills the rhythm model's memory
MARGIN_S = 300  # that a block sees of each neighbour


def cut_blocks(length: int, fs: float) -> list[slice]:
    """Slices of equal size, with their margins. A short recording is one block."""
    check_rate(fs)
    check_length(length, fs)
    count, margin = max(math.ceil(length / fs / BLOCK_S), 1), round(MARGIN_S * fs)
    cuts = [length * index // count for index in range(count + 1)]
    return [slice(max(a - margin, 0), min(b + margin, length)) for a, b in pairwise(cuts)]


def own_spans(blocks: list[slice], beats: Sequence[np.ndarray]) -> list[tuple[int, int]]:
    """The start and end of the part that is kept of each block, given the beats of each.

    Two blocks may mark one beat a little apart, so they meet halfway between two beats.
    """
    seams = [0]
    for (block, following), own in zip(pairwise(blocks), beats, strict=False):
        quarter = (block.stop - following.start) // 4
        low, high = following.start + quarter, block.stop - quarter
        marks = np.r_[low, own[(own > low) & (own < high)], high]
        after = np.searchsorted(marks, (low + high) // 2)
        seams.append(int(marks[after - 1] + marks[after]) // 2)
    return list(pairwise([*seams, blocks[-1].stop]))


def joined_beats(blocks: list[slice], beats: Sequence[np.ndarray]) -> np.ndarray:
    pairs = zip(beats, own_spans(blocks, beats), strict=True)
    return np.concatenate([own[slice(*np.searchsorted(own, span))] for own, span in pairs])
