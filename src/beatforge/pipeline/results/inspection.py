"""What a task hands over for its page of errors, and which cases are wrong."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from beatforge.analysis.annotation import SEPARATOR
from beatforge.analysis.corrections import DELETED, NOT
from beatforge.dsp.windows import runs
from beatforge.scoring.outcomes import Outcomes


class Scored(NamedTuple):
    """One test recording."""

    patient: str
    file: Path  # within data/
    signal: np.ndarray
    fs: float
    outcomes: Outcomes


class Inspection(NamedTuple):
    """The recordings of one part of the page."""

    title: str
    unit: str  # of what is counted
    classes: Sequence[str]
    judged: Sequence[str]  # those whose errors count
    recordings: list[Scored]

    @property
    def columns(self) -> list[int]:
        return [self.classes.index(name) for name in self.judged]


class Error(NamedTuple):
    start_s: float  # NaN for a whole recording
    end_s: float
    truth: str
    found: str


def errors_of(outcomes: Outcomes, part: Inspection) -> Iterator[Error]:
    """Each wrong recording or beat, and each stretch of an episode that is missed or false."""
    truth, found, _, spans_s = outcomes
    if (spans_s[:, 0] < spans_s[:, 1]).any():
        for column in part.columns:
            name, wanted, given = part.classes[column], truth[:, column], found[:, column]
            for wrong, names in (
                (wanted & ~given, (name, NOT + name)),
                (given & ~wanted, (NOT + name, name)),
            ):
                yield from (Error(spans_s[a, 0], spans_s[b - 1, 1], *names) for a, b in runs(wrong))
        return
    for row in np.flatnonzero((truth != found)[:, part.columns].any(axis=1)):
        none = "" if np.isnan(spans_s[row, 0]) else DELETED
        labels = (SEPARATOR.join(np.array(part.classes)[n[row]]) for n in (truth, found))
        yield Error(spans_s[row, 0], spans_s[row, 1], *(each or none for each in labels))
