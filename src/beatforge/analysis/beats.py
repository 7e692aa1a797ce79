"""The beats of a recording, as arrays and as the table that a user gets."""

from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from beatforge.analysis.delineation import in_order, wave_intervals_ms
from beatforge.analysis.labelling import Labels
from beatforge.analysis.stretches import Stretch, intersection, long_gaps, of_kind, overlap
from beatforge.dsp.windows import runs
from beatforge.rhythms import VF, VT
from beatforge.runners.labels import POINTS

if TYPE_CHECKING:
    import pandas as pd


LONGEST_IN_VT_MS = 1000  # a longer interval there means that beats could not be told apart


class Beats(NamedTuple):
    samples: np.ndarray  # of the usable beats; fractional for a list of intervals
    labels: Labels
    points: np.ndarray  # a row of POINTS for each
    in_doubt: np.ndarray  # whether the end of its T wave is, so that its QT is withheld
    unusable: list[Stretch]
    episodes: list[Stretch]  # pauses, ventricular fibrillation and sustained tachycardia

    def after(self, first: Any) -> "Beats":
        """The same beats, with their samples counted on from `first`."""
        lists = ([each.after(first) for each in own] for own in (self.unusable, self.episodes))
        return Beats(self.samples + first, self.labels, self.points + first, self.in_doubt, *lists)

    def take(self, rows: np.ndarray | slice) -> "Beats":
        waves = self.points[rows], self.in_doubt[rows]
        return Beats(self.samples[rows], self.labels.take(rows), *waves, *self[-2:])

    def within(self, start: int, end: int) -> "Beats":
        rows, part = slice(*np.searchsorted(self.samples, [start, end])), [Stretch(start, end, "")]
        unusable, episodes = (intersection(own, part) for own in (self.unusable, self.episodes))
        return self.take(rows)._replace(unusable=unusable, episodes=episodes)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """Join parts that follow each other."""
        samples, labels, points, in_doubt, *lists = zip(*parts, strict=True)
        columns = Labels(*map(np.concatenate, zip(*labels, strict=True)))
        waves = in_order(np.concatenate(points)), np.concatenate(in_doubt)
        return cls(np.concatenate(samples), columns, *waves, *map(_joined, lists))

    def table(self, fs: float) -> "pd.DataFrame":
        import pandas as pd  # slow to import

        def whole(values: np.ndarray) -> pd.arrays.IntegerArray:
            return pd.arrays.IntegerArray(np.nan_to_num(values).astype(np.int64), np.isnan(values))

        def crossing(stretches: list[Stretch]) -> np.ndarray:
            return overlap(stretches, np.roll(self.samples, 1), self.samples) > 0

        rr_ms = (np.diff(self.samples, prepend=np.nan) * 1000 / fs).round(6)
        vf, vt = (of_kind(self.episodes, each.kind) for each in (VF, VT))
        lost = crossing(long_gaps(self.unusable, fs)) | crossing(vf)
        rr_ms[lost | (crossing(vt) & (rr_ms > LONGEST_IN_VT_MS))] = np.nan
        columns = {
            "sample": np.rint(self.samples).astype(np.int64),
            "time_s": self.samples / fs,
            "rr_ms": rr_ms,
            "label": pd.array(self.labels.label, dtype="string"),
            "confidence": self.labels.confidence,
            **{name: whole(at) for name, at in zip(POINTS, self.points.T, strict=True)},
            **wave_intervals_ms(self.points, self.in_doubt, rr_ms, fs),
            "rhythm": pd.array(self.labels.rhythm, dtype="string"),
            "quality": self.labels.quality,
            "paced": pd.array(self.labels.paced, dtype="boolean"),
        }
        return pd.DataFrame(columns, copy=False)


def _joined(lists: tuple[list[Stretch], ...]) -> list[Stretch]:
    """A stretch that two parts share becomes one."""
    stretches: list[Stretch] = []
    for own in lists:
        if own and stretches and stretches[-1][1:] == (own[0].start, own[0].reason):
            own = [own[0]._replace(start=stretches.pop().start), *own[1:]]
        stretches += own
    return stretches


def texts_of(beats: "pd.DataFrame", column: str) -> np.ndarray:
    """A column of strings, with "" where it is missing."""
    return beats[column].to_numpy(str, na_value="")


def linked_runs(flags: np.ndarray, rr_ms: np.ndarray) -> np.ndarray:
    """The first and last of each two or more flagged beats in a row, with no interval missing."""
    return runs(flags[1:] & flags[:-1] & ~np.isnan(rr_ms[1:]))
