"""Stretches of a recording: those where a lead is dead, and arithmetic on any."""

import sys
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from beatforge.dsp.windows import runs

MISSING, SATURATED, NOISE = "missing", "saturated", "noise"  # why a stretch is unusable
FLAT = "flat"  # it holds no beat, but that may be asystole
FLAT_S = 2  # no living signal holds one value for so long
SATURATED_S = 0.3  # nor is a wave clipped for so long
PROBES = 8  # samples of so long a stretch

NOISY_BEATS = 4  # in a row, before they count as an unusable stretch
LOST_S = 0.05  # a longer gap could hide a beat
MARGIN_S = 1.5  # of a piece, beyond its first and last beat


class Stretch(NamedTuple):
    start: int
    end: int  # exclusive
    reason: str  # one of the above, or the kind of an event

    def after(self, samples: int) -> "Stretch":
        return self._replace(start=samples + self.start, end=samples + self.end)


class Piece(NamedTuple):
    """An unbroken part of a lead."""

    signal: np.ndarray
    beats: np.ndarray  # indices into `signal`
    first: int  # its first sample in the lead
    rows: slice  # its beats among the lead's


def overlap(stretches: list[Stretch], starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """How many samples of each span lie in `stretches`, which are in order and apart."""
    if not stretches:
        return np.zeros(np.shape(starts))
    edges = np.array([stretch[:2] for stretch in stretches])
    total = np.cumsum(edges[:, 1] - edges[:, 0])
    covered = np.column_stack([np.append(0, total[:-1]), total]).ravel()
    return np.interp(ends, edges.ravel(), covered) - np.interp(starts, edges.ravel(), covered)


def with_more(stretches: list[Stretch], more: list[Stretch]) -> list[Stretch]:
    """Add the parts of `more` that `stretches` leave free. Both are in order and apart."""
    edges = [-sys.maxsize, *(edge for each in stretches for edge in each[:2]), sys.maxsize]
    free = [Stretch(a, b, "") for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
    return sorted(stretches + intersection(more, free))


def merged(stretches: list[Stretch], apart: float = 0) -> list[Stretch]:
    """In order, with any two that are no more than `apart` joined under the first one's reason."""
    joined: list[Stretch] = []
    for each in sorted(stretches):
        if joined and each.start - joined[-1].end <= apart:
            joined[-1] = joined[-1]._replace(end=max(each.end, joined[-1].end))
        else:
            joined.append(each)
    return joined


def of_kind(stretches: list[Stretch], *reasons: str) -> list[Stretch]:
    return [each for each in stretches if each.reason in reasons]


def long_gaps(stretches: list[Stretch], fs: float) -> list[Stretch]:
    """Those that could hide a beat. Intervals, waves and events reach across the others."""
    return [each for each in stretches if each.end - each.start > LOST_S * fs]


def dead_stretches(samples: np.ndarray, fs: float, has_nan: bool) -> list[Stretch]:
    """The stretches where samples are missing, or stay at one value."""
    gaps = runs(np.isnan(samples)).tolist() if has_nan else []
    found = [Stretch(start, end, MISSING) for start, end in gaps]
    coarse = samples[:: int(SATURATED_S * fs / PROBES)]
    if not len(runs(coarse[1:] == coarse[:-1], PROBES - 1)):  # spares most signals a closer look
        return found
    held = runs(samples[1:] == samples[:-1], int(SATURATED_S * fs))
    if not len(held):
        return found
    moving = coarse[1:][np.abs(np.diff(coarse)) > 0]
    low, high = np.nanmin(samples), np.nanmax(samples)
    middle = np.median(moving) if len(moving) else np.nan
    for start, end in held.tolist():
        if samples[start] in (low, high) and abs(samples[start] - middle) > (high - low) / 10:
            found.append(Stretch(start, end + 1, SATURATED))
        elif end - start >= FLAT_S * fs:
            found.append(Stretch(start, end + 1, FLAT))
    return sorted(found)


def intersection(stretches: list[Stretch], others: list[Stretch]) -> list[Stretch]:
    """The parts of `stretches` that lie in `others` too. Both are in order and apart."""
    starts, ends = [each.start for each in others], [each.end for each in others]
    firsts = np.searchsorted(ends, [each.start for each in stretches], "right")
    lasts = np.searchsorted(starts, [each.end for each in stretches])
    return [
        Stretch(
            max(each.start, other.start),
            min(each.end, other.end),
            other.reason if each.reason == FLAT else each.reason,  # flat only if both are
        )
        for each, first, last in zip(stretches, firsts, lasts, strict=True)
        for other in others[first:last]
    ]


def outside(stretches: list[Stretch], beats: np.ndarray, fs: float) -> np.ndarray:
    """Whether each beat lies clear of `stretches`."""
    slack = round(LOST_S * fs)
    return overlap(stretches, beats - slack, beats + slack) < slack


def unbroken_pieces(
    samples: np.ndarray, fs: float, beats: np.ndarray, stretches: list[Stretch]
) -> list[Piece]:
    """Cut a signal at `stretches`, since a model would take a gap for a pause."""
    after_gap = overlap(long_gaps(stretches, fs), np.roll(beats, 1), beats) > 0
    starts = sorted({0, *np.flatnonzero(after_gap).tolist(), len(beats)})
    margin, pieces = round(MARGIN_S * fs), []
    for start, end in pairwise(starts):
        # A piece ends halfway to the next, so that their waves cannot overlap.
        first = max(beats[start] - margin, (beats[start - 1] + beats[start]) // 2 if start else 0)
        last = beats[end - 1] + margin
        last = min(last, (beats[end - 1] + beats[end]) // 2) if end < len(beats) else last
        rows = slice(start, end)
        pieces.append(Piece(samples[first:last], beats[rows] - first, first, rows))
    return pieces
