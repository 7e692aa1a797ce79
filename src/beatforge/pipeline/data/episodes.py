"""The rhythms that a record's annotators marked."""

from typing import NamedTuple

import numpy as np
import wfdb

from beatforge.scoring.annotations import flutter

ATRIAL_FLUTTER = ("AFL",)
VENTRICULAR_RHYTHMS = ("VF", "VFIB", "VFL")  # fibrillation and flutter, which count as one


class Episodes(NamedTuple):
    names: np.ndarray  # as the marks have them, without the bracket; empty where none is known
    edges: np.ndarray  # in samples, and one more than the names

    @classmethod
    def of(cls, marks: wfdb.Annotation, length: int, first: str = "") -> "Episodes":
        """Read the rhythm marks. Each lasts until the next; from `[` to `]` is always VF."""
        changes = [
            (at, note[1:].rstrip("\0"))
            for at, note in zip(marks.sample.tolist(), marks.aux_note, strict=True)
            if note.startswith("(")
        ]
        for start, end in flutter(marks, length):
            changes = [each for each in changes if not start <= each[0] < end]
            changes[:0] = [(start, VENTRICULAR_RHYTHMS[0]), (end, "")]
        starts, names = zip(*sorted([(0, first), *changes], key=lambda each: each[0]), strict=True)
        return cls(np.array(names), np.append(starts, length).clip(0, length))

    def at(self, samples: np.ndarray) -> np.ndarray:
        return self.names[np.searchsorted(self.edges[1:-1], samples, "right")]

    def spans(self, *names: str) -> np.ndarray:
        """A row of start and end for each episode with one of `names`."""
        rows = np.column_stack([self.edges[:-1], self.edges[1:]])[np.isin(self.names, names)]
        return rows[rows[:, 0] < rows[:, 1]]

    def between(self, start: float, end: float) -> "Episodes":
        return self._replace(edges=self.edges.clip(start, end) - start)


NO_EPISODES = Episodes(np.array([""]), np.zeros(2))
