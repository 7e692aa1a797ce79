"""All that is known of the beats of a recording, and the table that it makes."""

from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from beatforge.analysis.delineation import wave_intervals_ms
from beatforge.analysis.review import Labels
from beatforge.analysis.stretches import Stretch, overlap
from beatforge.runners.points import POINTS, QRS, T

if TYPE_CHECKING:
    import pandas as pd


class Marked(NamedTuple):
    samples: np.ndarray  # of the usable beats
    labels: Labels
    points: np.ndarray  # a row of POINTS for each
    stretches: list[Stretch]  # with no usable beat

    def after(self, first: int) -> Self:
        """With its samples counted on from `first`."""
        stretches = [each.after(first) for each in self.stretches]
        return self._replace(
            samples=self.samples + first, points=self.points + first, stretches=stretches
        )

    def within(self, start: int, end: int) -> "Marked":
        rows = slice(*np.searchsorted(self.samples, [start, end]))
        cut = (Stretch(max(a, start), min(b, end), reason) for a, b, reason in self.stretches)
        labels = Labels(*(each[rows] for each in self.labels))
        stretches = [each for each in cut if each.start < each.end]
        return Marked(self.samples[rows], labels, self.points[rows], stretches)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """Of parts that follow each other. A stretch that two share becomes one."""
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


def in_order(points: np.ndarray) -> np.ndarray:
    """Where the lead or the block changes, a T wave may reach into the next beat's waves."""
    for wave in (T, QRS):
        late = points[:-1, wave.stop - 1] >= np.fmin.reduce(points[1:], axis=1)
        points[:-1][late, wave] = np.nan
    return points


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
