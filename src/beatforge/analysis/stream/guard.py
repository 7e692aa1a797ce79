"""Drops the steps from one sample to the next that no heart can make.

A wild sample is two such steps, and a jump of the offset is one. Sizes are in octaves, which C can
compare in integers whatever the unit.
"""

import math
from collections import deque

import numpy as np

from beatforge.dsp.windows import around, span

LOOK = 6  # steps each way
COMPANY = 6  # this many large steps together are a signal; four wild samples make only five
OVER_RANGE, OVER_COMPANY = 3, 6  # octaves
HOPS = 8  # that say how large the signal is
STILL_HOPS = 3  # 2.1 s; no living signal holds one value for so long
NOTHING = -9999  # the octave of 0
LARGEST = float(np.finfo(np.float32).max)


class Guard:
    def __init__(self) -> None:
        self.steps, self.held = np.zeros(LOOK), math.nan
        self.ranges: deque[int] = deque(maxlen=HOPS)

    @property
    def ready(self) -> int:
        """How many samples can be taken."""
        return len(self.steps) - 2 * LOOK

    @property
    def is_still(self) -> bool:
        return list(self.ranges)[-STILL_HOPS:] == [NOTHING] * STILL_HOPS

    def push(self, samples: np.ndarray) -> None:
        """A missing sample repeats the one before."""
        values = np.append(self.held, samples.astype(np.float64).clip(-LARGEST, LARGEST))
        filled = values[np.maximum.accumulate(~np.isnan(values) * np.arange(len(values)))]
        self.steps, self.held = np.append(self.steps, np.nan_to_num(np.diff(filled))), filled[-1]

    def take(self, count: int) -> np.ndarray:
        """The samples of one hop, measured from the last one taken."""
        sizes = _octaves(self.steps[: count + 2 * LOOK])
        steps, self.steps = self.steps[LOOK : LOOK + count].copy(), self.steps[count:]
        large = np.flatnonzero(sizes[LOOK:-LOOK] > max(self.ranges, default=NOTHING) + OVER_RANGE)
        company = np.sort(around(sizes, large + LOOK, span(LOOK)))[:, -COMPANY]
        steps[large[sizes[large + LOOK] > company + OVER_COMPANY]] = 0
        values = steps.cumsum()
        self.ranges.append(int(_octaves(values.max(initial=0) - values.min(initial=0))))
        return values


def _octaves(values: np.ndarray) -> np.ndarray:
    return np.where(values == 0, NOTHING, np.frexp(values)[1])
