"""What the rows of a table of labels come to for one recording. Of two rows, the later holds."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from beatforge.analysis.corrections import DELETED, NOT, SAME_BEAT_S

SEPARATOR = ";"  # between the labels of one recording


class Annotation(NamedTuple):
    labels: list[str]  # of the whole recording
    beats: list[tuple[float, str]]  # the time and the label of each; `DELETED` where there is none
    episodes: list[tuple[float, float, str]]

    @classmethod
    def of(cls, rows: Sequence[Any]) -> "Annotation":
        """From rows in their order, as `itertuples` gives them."""
        whole = [row.label for row in rows if math.isnan(row.time_s) and math.isnan(row.start_s)]
        beats = [(row.time_s, row.label) for row in rows if not math.isnan(row.time_s)]
        episodes = [(n.start_s, n.end_s, n.label) for n in rows if not math.isnan(n.start_s)]
        return cls(_labels(whole), _beats(beats), _episodes(episodes))

    @property
    def times_s(self) -> np.ndarray:
        return np.array([time_s for time_s, label in self.beats if label != DELETED])


def _labels(cells: list[str]) -> list[str]:
    names = (name.strip() for cell in cells for name in cell.split(SEPARATOR))
    return list(dict.fromkeys(filter(None, names)))


def _beats(rows: list[tuple[float, str]]) -> list[tuple[float, str]]:
    kept: list[int] = []
    for row in sorted(range(len(rows)), key=lambda row: rows[row][0]):
        if kept and rows[row][0] - rows[kept[-1]][0] < SAME_BEAT_S:
            kept[-1] = max(kept[-1], row)
        else:
            kept.append(row)
    return [rows[row] for row in kept]


def _episodes(rows: list[tuple[float, float, str]]) -> list[tuple[float, float, str]]:
    """A row with `not` and a class takes its time out of that class, if there is such a class."""
    spans = defaultdict[str, list[tuple[float, float]]](list)
    for start_s, end_s, cell in rows:
        for label in _labels([cell]):
            name = label.removeprefix(NOT) if label.removeprefix(NOT) in spans else label
            parts = (n for a, b in spans[name] for n in ((a, min(b, start_s)), (max(a, end_s), b)))
            spans[name] = [(a, b) for a, b in parts if a < b] + [(start_s, end_s)] * (name == label)
    return sorted((a, b, name) for name, own in spans.items() for a, b in own)
