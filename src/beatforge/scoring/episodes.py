"""Scoring episodes, as WFDB's epicmp does. Spans are rows of start and end, in seconds."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from beatforge.scoring.bootstrap import ONLY, Counts, counts_of
from beatforge.scoring.matching import rates

DAY_S = 86_400


class Tally(NamedTuple):
    scored_s: float
    overlap_s: float
    false_s: float
    missed_s: float
    episodes: int  # of the reference
    found: int  # those of them with any overlap
    alarms: int  # detected episodes
    false_alarms: int

    @property
    def scores(self) -> dict[str, float]:
        """`se`, `ppv` and `f1` are by duration."""
        right = self.alarms - self.false_alarms
        return {
            **rates(self.overlap_s, self.false_s, self.missed_s),
            "episode_se": rates(self.found, 0, self.episodes - self.found)["se"],
            "episode_ppv": rates(right, self.false_alarms, 0)["ppv"],
            "episodes": self.episodes,
            "false_alarms": self.false_alarms,
            "false_alarms_per_day": round(self.false_alarms * DAY_S / max(self.scored_s, 1), 3),
            "false_s": round(self.false_s, 1),
            "missed_s": round(self.missed_s, 1),
        }


def tally(
    reference: np.ndarray, detected: np.ndarray, ignored: np.ndarray, duration_s: float
) -> Tally:
    """Time in `ignored`, which lies outside `reference`, counts for nothing."""
    reference, detected, ignored = map(merged, (reference, detected, ignored))
    counted, right = _lengths(detected) - covered(detected, ignored), covered(detected, reference)
    overlap_s, alarms = float(right.sum()), counted > 1e-6
    return Tally(
        duration_s - float(_lengths(ignored).sum()),
        overlap_s,
        max(float(counted.sum()) - overlap_s, 0),
        max(float(_lengths(reference).sum()) - overlap_s, 0),
        len(reference),
        int((covered(reference, detected) > 0).sum()),
        int(alarms.sum()),
        int((alarms & (right == 0)).sum()),
    )


def pool(tallies: Iterable[Tally]) -> Tally:
    return Tally(*map(sum, zip(*tallies, strict=True)))


def counts_by_record(tallies: Iterable[tuple[str, Tally]]) -> Counts:
    """In seconds."""
    return counts_of((name, ONLY, n.overlap_s, n.false_s, n.missed_s) for name, n in tallies)


def merged(spans: np.ndarray) -> np.ndarray:
    """Spans that are in order, with those that touch joined."""
    starts, ends = np.reshape(spans, (-1, 2)).T
    apart = np.append(True, starts[1:] > ends[:-1])[: len(starts)]
    return np.column_stack([starts[apart], ends[np.roll(apart, -1)]])


def covered(spans: np.ndarray, by: np.ndarray) -> np.ndarray:
    """How much of each span lies in those of `by`, which are in order and apart."""
    if not len(by):
        return np.zeros(len(spans))
    totals = np.append(0, np.cumsum(_lengths(by))).repeat(2)[1:-1]
    return _lengths(np.interp(spans, by.ravel(), totals))


def _lengths(spans: np.ndarray) -> np.ndarray:
    return spans[:, 1] - spans[:, 0]
