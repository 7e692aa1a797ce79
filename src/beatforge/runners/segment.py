"""The 1-D CNN of Desiani et al., which sees 0.7 s around each beat."""

import numpy as np

from beatforge.dsp.windows import around
from beatforge.runners.beat_windows import BeatByBeat

OFFSETS = np.arange(-90, 162)


class SegmentClassifier(BeatByBeat):
    def inputs(self, prepared: np.ndarray, centres: np.ndarray) -> np.ndarray:
        return around(prepared, centres, OFFSETS)
