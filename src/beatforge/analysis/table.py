"""The table of beats of one recording."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from beatforge.analysis.delineation import find_waves
from beatforge.analysis.finding import find_beats
from beatforge.analysis.marked import Marked
from beatforge.analysis.review import SHORTEST_S, Labels, label_beats
from beatforge.analysis.signals import Signal, as_signal
from beatforge.analysis.stretches import (
    NOISE,
    NOISY_BEATS,
    Stretch,
    overlap,
    unusable_stretches,
    with_more,
)
from beatforge.dsp.windows import runs
from beatforge.runners.labels import FIBRILLATION, VENTRICULAR
from beatforge.runners.points import POINTS, QRS, P, T

if TYPE_CHECKING:
    import pandas as pd

Marker = Callable[[np.ndarray, float], np.ndarray]  # (signal, fs) to a row of POINTS for each beat

MARGIN_S = 1.5
LOST_S = 0.05  # a longer gap could hide a beat
UNCONDUCTED = ["V", "F", "Q"]  # labels of beats that a P wave seldom leads
STEPS = ("finding beats", "labelling beats", "marking waves")


def tabulate_beats(models: dict[str, Any], signal: Signal) -> tuple["pd.DataFrame", list[Stretch]]:
    """The usable beats, and the stretches with none. Of the roles, only a detector is needed."""
    marked = mark_beats(models, signal)
    return marked.table(signal.fs), marked.stretches


def mark_beats(
    models: dict[str, Any], signal: Signal, begin: Callable[[str], object] = str
) -> Marked:
    begin(STEPS[0])
    beats = find_beats(models["detector"], signal)
    begin(STEPS[1])
    labelled = label_usable(models, signal, beats)
    begin(STEPS[2])
    return labelled._replace(points=mark_waves(models, signal, labelled))


def label_usable(models: dict[str, Any], signal: Signal, beats: np.ndarray) -> Marked:
    """Those of `beats` that are usable, as yet with no waves."""
    samples, stretches = _usable_beats(models, signal, beats)
    pieces = _unbroken_pieces(signal, samples, stretches)
    labels = label_beats(models, [(own, samples[rows] - at) for rows, at, own in pieces], signal.fs)
    if "rhythm" in models:
        poor = labels.quality < models["rhythm"].usable_quality
        stretches = with_more(stretches, _spans_of(poor, samples, signal), NOISE)
        usable = _outside(stretches, samples, signal.fs)
        samples, labels = samples[usable], Labels(*(each[usable] for each in labels))
    if len(signal.samples) < SHORTEST_S * signal.fs:
        labels = labels._replace(rhythm=np.full(len(samples), None))
    return Marked(samples, labels, np.full((len(samples), len(POINTS)), np.nan), stretches)


def mark_waves(models: dict[str, Any], signal: Signal, labelled: Marked) -> np.ndarray:
    """A row of `POINTS` for each beat."""
    samples, points, stretches = labelled.samples, labelled.points.copy(), labelled.stretches
    if delineator := models.get("delineator"):
        for rows, first, piece in _unbroken_pieces(signal, samples, stretches):
            told = partial(
                delineator, unconducted=np.isin(labelled.labels.label[rows], UNCONDUCTED)
            )
            points[rows] = first + find_waves(told, piece, signal.fs, samples[rows] - first)
    points[labelled.labels.rhythm == FIBRILLATION, P] = np.nan
    for wave in (P, QRS, T):
        broken = overlap(stretches, points[:, wave.start], points[:, wave.stop - 1]) > 0
        points[broken, wave] = np.nan
    return points


def linked_runs(flags: np.ndarray, rr_ms: np.ndarray) -> np.ndarray:
    """The first and last of each two or more flagged beats in a row, with no interval missing."""
    return runs(flags[1:] & flags[:-1] & ~np.isnan(rr_ms[1:]))


def texts_of(beats: "pd.DataFrame", column: str) -> np.ndarray:
    return beats[column].to_numpy(str, na_value="")


def _usable_beats(
    models: dict[str, Any], signal: Signal, samples: np.ndarray
) -> tuple[np.ndarray, list[Stretch]]:
    known = signal.dead
    if "ventricular" in models:
        episodes = models["ventricular"](signal.samples, signal.fs)
        known = with_more(known, episodes, VENTRICULAR)
        samples = samples[np.searchsorted(episodes.ravel(), samples, "right") % 2 == 0]
    stretches = unusable_stretches(signal.samples, signal.fs, samples, known)
    return samples[_outside(stretches, samples, signal.fs)], stretches


def _outside(stretches: list[Stretch], beats: np.ndarray, fs: float) -> np.ndarray:
    slack = round(LOST_S * fs)
    return overlap(stretches, beats - slack, beats + slack) < slack


def _spans_of(flags: np.ndarray, beats: np.ndarray, signal: Signal) -> np.ndarray:
    """Each long run of flagged beats, out to halfway to the beats beside it."""
    edges = np.concatenate([[0], (beats[1:] + beats[:-1]) // 2, [len(signal.samples)]])
    return edges[runs(flags, NOISY_BEATS)]


def _unbroken_pieces(
    signal: Signal, beats: np.ndarray, stretches: list[Stretch]
) -> list[tuple[slice, int, np.ndarray]]:
    """The rows, first sample and samples of each. Taken whole, a gap would pass for a pause."""
    after_gap = overlap(stretches, np.roll(beats, 1), beats) > round(LOST_S * signal.fs)
    starts = sorted({0, *np.flatnonzero(after_gap).tolist(), len(beats)})
    margin, pieces = round(MARGIN_S * signal.fs), []
    for start, end in pairwise(starts):
        # A piece ends halfway to the next, so that their waves cannot overlap.
        first = max(beats[start] - margin, (beats[start - 1] + beats[start]) // 2 if start else 0)
        last = beats[end - 1] + margin
        last = min(last, (beats[end - 1] + beats[end]) // 2) if end < len(beats) else last
        pieces.append((slice(start, end), first, signal.samples[first:last]))
    return pieces


def as_marker(models: dict[str, Any]) -> Marker:
    """The waves that `beatforge.analyze` would give with these."""
    return lambda signal, fs: mark_beats(models, as_signal(signal, fs)).points
