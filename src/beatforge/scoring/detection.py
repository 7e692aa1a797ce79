"""The scores of a detector's beats. Ours, the published ones and the peers all come here."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from beatforge.analysis.detection import Finder
from beatforge.scoring.bootstrap import ONLY, Counts, counts_of
from beatforge.scoring.matching import RecordedBeats, ReferenceBeats, compare, rates


@dataclass(frozen=True)
class Tally:
    tp: int
    fp: int
    fn: int
    errors: np.ndarray  # found minus reference, in samples, on normal beats
    fs: float

    @property
    def scores(self) -> dict[str, float]:
        counts = {"tp": self.tp, "fp": self.fp, "fn": self.fn}
        return counts | rates(**counts) | self._timing()

    def _timing(self) -> dict[str, float]:
        if not len(self.errors):
            return {}
        errors_ms = self.errors * 1000 / self.fs
        timing = {
            "median_abs_error_samples": np.median(np.abs(self.errors)),
            "mean_error_ms": errors_ms.mean(),
            "sd_error_ms": errors_ms.std(),
        }
        return {name: round(float(value), 2) for name, value in timing.items()}


def count(record: ReferenceBeats, found: np.ndarray, start_s: float = 0) -> Tally:
    compared = compare(record, found, start_s)
    wanted, got = compared.pairs.T
    errors = (found[got] - record.beats[wanted])[record.labels[wanted] == "N"]
    return Tally(len(wanted), len(compared.extra), len(compared.missed), errors, record.fs)


def pool(tallies: Iterable[Tally]) -> Tally:
    """Sum the counts. Timing errors are in samples of the first record's rate."""
    each = list(tallies)
    fs = each[0].fs
    tp, fp, fn = np.sum([(one.tp, one.fp, one.fn) for one in each], axis=0).tolist()
    return Tally(tp, fp, fn, np.concatenate([one.errors * (fs / one.fs) for one in each]), fs)


def counts_by_record(tallies: Iterable[tuple[str, Tally]]) -> Counts:
    return counts_of((name, ONLY, each.tp, each.fp, each.fn) for name, each in tallies)


def tally(find: Finder, record: RecordedBeats, start_s: float = 0) -> Tally:
    return count(record, find(record.signal, record.fs), start_s)


def pooled_scores(
    find: Finder, records: Iterable[RecordedBeats], start_s: float = 0
) -> dict[str, float]:
    return pool(tally(find, record, start_s) for record in records).scores
