"""Matching marks with a reference by the rules of ANSI/AAMI EC57, and the rates that follow."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

TOLERANCE_S = 0.15  # for a beat, inclusive
TOLERANCES_MS = {"p_on": 50, "p_off": 50, "qrs_on": 40, "qrs_off": 40, "t_on": 50, "t_off": 100}


class ReferenceBeats(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def fs(self) -> float: ...
    @property
    def beats(self) -> np.ndarray: ...  # in samples
    @property
    def labels(self) -> np.ndarray: ...  # AAMI classes
    @property
    def beat_types(self) -> np.ndarray: ...  # WFDB symbols; empty where not known
    @property
    def rhythms(self) -> np.ndarray: ...
    def is_scored(self, samples: np.ndarray) -> np.ndarray: ...


class ReferenceWaves(Protocol):
    @property
    def fs(self) -> float: ...
    @property
    def marks(self) -> np.ndarray: ...  # the onset, peak and end of each wave
    @property
    def complete(self) -> bool: ...  # whether every wave is marked
    def boundary(self, point: str) -> np.ndarray: ...


class RecordedBeats(ReferenceBeats, Protocol):
    @property
    def signal(self) -> np.ndarray: ...


class RecordedWaves(ReferenceWaves, Protocol):
    @property
    def signal(self) -> np.ndarray: ...


def match(reference: np.ndarray, found: np.ndarray, tolerance: float) -> np.ndarray:
    """Pair two sorted lists one to one within `tolerance`, inclusive. Returns rows of indices.

    As in WFDB's bxb, the earlier of two marks gives up a partner that suits its successor as well,
    unless that successor has a better partner still.
    """
    wanted, got = [*reference.tolist(), np.inf], [*found.tolist(), np.inf]
    pairs, i, j = [], 0, 0
    while i < len(reference) and j < len(found):
        gap, next_gap = abs(wanted[i] - got[j]), abs(wanted[i + 1] - got[j + 1])
        found_first = got[j] < wanted[i]
        rival_gap = abs(wanted[i] - got[j + 1]) if found_first else abs(wanted[i + 1] - got[j])
        if gap <= tolerance and (gap < rival_gap or next_gap < rival_gap):
            pairs.append((i, j))
            i, j = i + 1, j + 1
        elif found_first:
            j += 1
        else:
            i += 1
    return np.array(pairs, np.int64).reshape(-1, 2)


@dataclass(frozen=True)
class Comparison:
    """A record's reference beats set against a detector's; indices point into those two lists."""

    pairs: np.ndarray
    missed: np.ndarray
    extra: np.ndarray


def compare(record: ReferenceBeats, found: np.ndarray, start_s: float = 0) -> Comparison:
    """Match first and leave out the unscored stretches after, so their edges split no pair."""
    pairs = match(record.beats, found, TOLERANCE_S * record.fs + 1e-9)
    wanted, got = (
        record.is_scored(samples) & (samples >= start_s * record.fs)
        for samples in (record.beats, found)
    )
    return Comparison(
        pairs[wanted[pairs[:, 0]]],
        np.setdiff1d(np.flatnonzero(wanted), pairs[:, 0]),
        np.setdiff1d(np.flatnonzero(got), pairs[:, 1]),
    )


def rates(tp: float, fp: float, fn: float) -> dict[str, float]:
    """Sensitivity, positive predictivity and F1, in percent; 0 where there is nothing to count."""
    shares = {"se": (tp, tp + fn), "ppv": (tp, tp + fp), "f1": (2 * tp, 2 * tp + fp + fn)}
    return {n: round(100 * float(part / max(whole, 1)), 3) for n, (part, whole) in shares.items()}
