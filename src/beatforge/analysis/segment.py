"""The 1-D CNN of Desiani et al., which sees 0.7 s around each beat."""

from dataclasses import dataclass

import numpy as np

from beatforge.analysis.runtime import Network
from beatforge.dsp.filters import normalise
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around

FS = 360
OFFSETS = np.arange(-90, 162)
BASELINE_WIDTH, LEVEL_WIDTH = 512, 4096
LIMIT = 10  # times the RMS; bounds the range that int8 must cover
BATCH = 64


def prepare(signal: np.ndarray, fs: float) -> np.ndarray:
    """The papers use millivolts. Scaling by the RMS serves recordings in any unit."""
    return normalise(resample(signal, fs, FS), BASELINE_WIDTH, LEVEL_WIDTH).clip(-LIMIT, LIMIT)


@dataclass(frozen=True)
class SegmentClassifier:
    network: Network

    def __call__(self, signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
        prepared, centres = prepare(signal, fs), np.rint(beats * (FS / fs)).astype(np.int64)
        batches = np.array_split(centres, -(-len(centres) // BATCH))
        return np.concatenate([self.network(self.inputs(prepared, each)) for each in batches])

    def inputs(self, prepared: np.ndarray, centres: np.ndarray) -> np.ndarray:
        return around(prepared, centres, OFFSETS)
