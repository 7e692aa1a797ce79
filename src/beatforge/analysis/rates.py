"""The dangerous rhythms that a rule over the beats finds: offline, in a stream and in C."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.rhythms import EXTREME_BRADYCARDIA, EXTREME_TACHYCARDIA, VT


class Rate(NamedTuple):
    """So many beats in a row, at a mean rate within these bounds."""

    beats: int
    over_bpm: float = 0
    under_bpm: float = math.inf
    label: str = ""  # of all those beats, if it matters

    def holds(self, rr_ms: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """For each beat, whether it holds from there on. `rr_ms` is the interval before each."""
        if len(rr_ms) < self.beats:
            return np.zeros(0, bool)
        bpm = 60_000 / sliding_window_view(rr_ms[1:], self.beats - 1).mean(axis=1)
        found = (bpm > self.over_bpm) & (bpm < self.under_bpm)
        if self.label:
            found &= sliding_window_view(labels == self.label, self.beats).all(axis=1)
        return found


RATES = {
    VT: Rate(3, over_bpm=100, label="V"),
    EXTREME_BRADYCARDIA: Rate(5, under_bpm=44),
    EXTREME_TACHYCARDIA: Rate(13, over_bpm=135),
}
