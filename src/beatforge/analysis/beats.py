"""The beats of a recording, as arrays and as the table that a user gets."""

from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from beatforge.analysis.delineation import in_order, wave_intervals_ms
from beatforge.analysis.labelling import Labels
from beatforge.analysis.stretches import Stretch, overlap
from beatforge.dsp.windows import runs
from beatforge.runners.labels import POINTS

if TYPE_CHECKING:
    import pandas as pd


class Beats(NamedTuple):
    samples: np.ndarray  # of the usable beats
    labels: Labels
    points: np.ndarray  # a row of POINTS for each
    stretches: list[Stretch]  # with no usable beat

    def after(self, first: int) -> "Beats":
        """The same beats, with their samples counted on from `first`."""
        stretches = [each.after(first) for each in self.stretches]
        return Beats(self.samples + first, self.labels, self.points + first, stretches)

    def within(self, start: int, end: int) -> "Beats":
        rows = slice(*np.searchsorted(self.samples, [start, end]))
        cut = (Stretch(max(a, start), min(b, end), reason) for a, b, reason in self.stretches)
        labels = self.labels.take(rows)
        stretches = [each for each in cut if each.start < each.end]
        return Beats(self.samples[rows], labels, self.points[rows], stretches)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """Join parts that follow each other. A stretch that two share becomes one."""
        samples, labels, points, each = zip(*parts, strict=True)
        stretches: list[Stretch] = []
        for own in each:
            if own and stretches and stretches[-1][1:] == (own[0].start, own[0].reason):
                own = [own[0]._replace(start=stretches.pop().start), *own[1:]]
            stretches += own
        columns = Labels(*map(np.concatenate, zip(*labels, strict=True)))
        return cls(np.concatenate(samples), columns, in_order(np.concatenate(points)), stretches)

    def table(self, fs: float) -> "pd.DataFrame":
        lost = overlap(self.stretches, np.roll(self.samples, 1), self.samples) > 0
        rr_ms = np.where(lost, np.nan, np.diff(self.samples, prepend=np.nan) * 1000 / fs)
        return as_table(self.samples, fs, rr_ms, self.labels, self.points)


def as_table(
    samples: np.ndarray, fs: float, rr_ms: np.ndarray, labels: Labels, points: np.ndarray
) -> "pd.DataFrame":
    import pandas as pd  # slow to import

    def whole(values: np.ndarray) -> pd.arrays.IntegerArray:
        return pd.arrays.IntegerArray(np.nan_to_num(values).astype(np.int64), np.isnan(values))

    columns = {
        "sample": samples,
        "time_s": samples / fs,
        "rr_ms": rr_ms,
        "label": pd.array(labels.label, dtype="string"),
        "confidence": labels.confidence,
        **{name: whole(at) for name, at in zip(POINTS, points.T, strict=True)},
        **wave_intervals_ms(points, rr_ms, fs),
        "rhythm": pd.array(labels.rhythm, dtype="string"),
        "quality": labels.quality,
    }
    return pd.DataFrame(columns, copy=False)


def texts_of(beats: "pd.DataFrame", column: str) -> np.ndarray:
    """A column of strings, with "" where it is missing."""
    return beats[column].to_numpy(str, na_value="")


def linked_runs(flags: np.ndarray, rr_ms: np.ndarray) -> np.ndarray:
    """The first and last of each two or more flagged beats in a row, with no interval missing."""
    return runs(flags[1:] & flags[:-1] & ~np.isnan(rr_ms[1:]))
