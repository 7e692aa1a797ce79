"""The stretches of a recording that hold no usable beat, and why."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around, runs, span
from beatforge.rhythms import VF

MISSING, FLAT, SATURATED, NOISE, NO_BEATS = "missing", "flat", "saturated", "noise", "no beats"
FLAT_S = 2  # no living signal holds one value for so long
SATURATED_S = 0.3  # nor is a wave clipped for so long
PROBES = 8  # samples of so long a stretch
PAUSE_S, LONGEST_PAUSE_S = 2, 10
NOISY_BEATS = 4  # in a row, before they count as an unusable stretch
FS = 90
RESTLESS = 0.7  # of the slope of a QRS complex; a true pause is calmer
CLEAR_S = 0.4  # of a beat, so that its own waves are not counted
LOST_S = 0.05  # a longer gap could hide a beat
MARGIN_S = 1.5  # of a piece, beyond its first and last beat


class Stretch(NamedTuple):
    start: int
    end: int  # exclusive
    reason: str  # one of the above, or VF.kind, which the summary lists as an event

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


def with_more(stretches: list[Stretch], spans: np.ndarray, reason: str) -> list[Stretch]:
    """Add what `stretches` leave free of `spans`, which are rows of start and end."""
    added = []
    for start, end in spans.tolist():
        taken = [each[:2] for each in stretches if each.start < end and each.end > start]
        edges = [start, *(edge for each in taken for edge in each), end]
        free = zip(edges[::2], edges[1::2], strict=True)
        added += [Stretch(first, last, reason) for first, last in free if first < last]
    return sorted(stretches + added)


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
    low, high, middle = np.nanmin(samples), np.nanmax(samples), np.nanmedian(coarse)
    for start, end in held.tolist():
        at_a_rail, long = low < high and samples[start] in (low, high), end - start >= FLAT_S * fs
        if long or (at_a_rail and abs(samples[start] - middle) > (high - low) / 10):
            found.append(Stretch(start, end + 1, SATURATED if at_a_rail else FLAT))
    return sorted(found)


def unusable_stretches(
    samples: np.ndarray, fs: float, beats: np.ndarray, known: list[Stretch]
) -> list[Stretch]:
    """The `known` stretches, and between them those with noise or with no beats for too long."""
    if len(beats) and np.diff(beats, prepend=0, append=len(samples)).max() <= PAUSE_S * fs:
        return known
    slopes = np.diff(resample(samples, fs, FS), prepend=np.float32(0))
    centres = np.rint(beats * (FS / fs)).astype(np.int64)
    steepest = np.abs(around(slopes, centres, span(6))).max(axis=1)
    calm = RESTLESS * np.median(steepest) if len(beats) else np.inf

    found = list(known)
    edges = [0, *(edge for stretch in known for edge in stretch[:2]), len(samples)]
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        if end - start < PAUSE_S * fs and len(beats):
            continue
        inside = slice(*np.searchsorted(beats, [start, end]))
        marks = np.concatenate([[start], beats[inside], [end]])
        lengths_s = np.diff(marks) / fs
        noisy = np.zeros(len(lengths_s), bool)
        for index in np.flatnonzero(lengths_s > PAUSE_S):
            first, last = (marks[index : index + 2] / fs + [CLEAR_S, -CLEAR_S]) * FS
            noisy[index] = np.abs(slopes[int(first) : int(last)]).max() > calm
        empty = lengths_s > (LONGEST_PAUSE_S if len(beats) else 0)
        for first, last in runs(_with_islands(noisy | empty, marks / fs)):
            # The beats on either side, and their waves, stay outside.
            clear = min(round(CLEAR_S * fs), (marks[last] - marks[first]) // 3)
            bounds = marks[first] + clear * (first > 0), marks[last] - clear * (last < len(noisy))
            reason = NOISE if noisy[first:last].any() else NO_BEATS
            found.append(Stretch(int(bounds[0]), int(bounds[1]), reason))
    return sorted(found)


def _with_islands(bad: np.ndarray, marks_s: np.ndarray) -> np.ndarray:
    """`bad`, and each short run of intervals with bad ones on both sides."""
    joined = bad.copy()
    for first, last in runs(~bad) if bad.any() else ():
        enclosed = first > 0 and last < len(bad)
        joined[first:last] = enclosed and marks_s[last] - marks_s[first] < PAUSE_S
    return joined


def intersection(stretches: list[Stretch], others: list[Stretch]) -> list[Stretch]:
    """The parts of `stretches` that lie in `others` too. Both are in order and apart."""
    starts, ends = [each.start for each in others], [each.end for each in others]
    firsts = np.searchsorted(ends, [each.start for each in stretches], "right")
    lasts = np.searchsorted(starts, [each.end for each in stretches])
    return [
        Stretch(
            max(each.start, other.start),
            min(each.end, other.end),
            other.reason if other.reason == VF.kind else each.reason,  # noise cannot hide it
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
    after_gap = overlap(stretches, np.roll(beats, 1), beats) > round(LOST_S * fs)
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
