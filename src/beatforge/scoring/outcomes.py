"""One recording's labels beside the reference, case by case, whatever the task."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from beatforge.scoring.matching import ReferenceBeats, compare

STEP_S = 0.25  # the moments of a recording at which episodes are compared

Episodes = Iterable[tuple[float, float, str]]  # the start, end and class of each


class Outcomes(NamedTuple):
    """A case is a recording, a beat or a moment. Each field has a row for each."""

    truth: np.ndarray  # these three have a column for each class
    found: np.ndarray
    probabilities: np.ndarray  # NaN where the model gave none
    spans_s: np.ndarray  # start and end: equal for a beat, and NaN for a recording

    @classmethod
    def pooled(cls, parts: Iterable["Outcomes"]) -> "Outcomes":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @classmethod
    def of_recording(
        cls, truth: np.ndarray, found: np.ndarray, probabilities: np.ndarray
    ) -> "Outcomes":
        return cls(truth[None], found[None], probabilities[None], np.full((1, 2), np.nan))

    @classmethod
    def of_episodes(
        cls, reference: Episodes, found: Episodes, classes: Sequence[str], duration_s: float
    ) -> "Outcomes":
        times_s = np.arange(STEP_S / 2, duration_s, STEP_S)
        truth, given = (labels_at(each, classes, times_s) for each in (reference, found))
        spans_s = times_s[:, None] + [-STEP_S / 2, STEP_S / 2]
        return cls(truth, given, np.full(truth.shape, np.nan), spans_s)

    @classmethod
    def of_beats(
        cls,
        reference: ReferenceBeats,
        truth: np.ndarray,
        beats: np.ndarray,
        probabilities: np.ndarray,
        with_extra: bool = True,
    ) -> "Outcomes":
        """A case for each reference beat with a class, and each extra one. The likeliest wins."""
        compared = compare(reference, beats)
        rows, extra = np.r_[compared.pairs[:, 0], compared.missed], compared.extra
        own = np.full((len(rows), truth.shape[1]), np.nan)
        own[: len(compared.pairs)] = probabilities[compared.pairs[:, 1]]
        known, extra = truth[rows].any(axis=1), extra if with_extra else extra[:0]
        own = np.vstack([own[known], probabilities[extra]])
        times_s = np.r_[reference.beats[rows[known]], beats[extra]] / reference.fs
        wanted = np.pad(truth[rows[known]], [(0, len(extra)), (0, 0)])
        likeliest = np.arange(truth.shape[1]) == np.nan_to_num(own).argmax(axis=1)[:, None]
        return cls.at(times_s, wanted, likeliest & (own > 0), own)

    @classmethod
    def at(
        cls, times_s: np.ndarray, truth: np.ndarray, found: np.ndarray, probabilities: np.ndarray
    ) -> "Outcomes":
        """Of beats or other marks, which are put in order."""
        spans_s = np.column_stack([times_s, times_s])
        return cls(truth, found, probabilities, spans_s).take(np.argsort(times_s, kind="stable"))

    def take(self, rows: np.ndarray) -> "Outcomes":
        return Outcomes(*(each[rows] for each in self))

    @property
    def times_s(self) -> np.ndarray:
        return self.spans_s.mean(axis=1)

    def counts(self, classes: Iterable[str]) -> Iterator[tuple[str, int, int, int]]:
        """Each class with its tp, fp and fn."""
        for name, truth, found in zip(classes, self.truth.T, self.found.T, strict=True):
            tp = int((truth & found).sum())
            yield name, tp, int(found.sum()) - tp, int(truth.sum()) - tp


def labels_at(episodes: Episodes, classes: Sequence[str], times_s: np.ndarray) -> np.ndarray:
    """For each of the sorted times, whether it lies in an episode of each class."""
    flags = np.zeros((len(times_s), len(classes)), bool)
    for start_s, end_s, label in episodes:
        if label in classes:
            flags[slice(*np.searchsorted(times_s, [start_s, end_s])), classes.index(label)] = True
    return flags


def flags_of(labels: Iterable[str], classes: Sequence[str]) -> np.ndarray:
    """A row for each label, which flags its class if it has one."""
    return np.array(list(labels), str)[:, None] == np.array(classes, str)
