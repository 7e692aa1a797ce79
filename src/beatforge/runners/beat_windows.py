"""What the classifiers share that see one beat at a time: the scaled signal, cut in batches."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from beatforge.dsp.filters import normalise
from beatforge.dsp.resampling import resample
from beatforge.runners.runtime import Network

FS = 360
BASELINE_WIDTH, LEVEL_WIDTH = 512, 4096
LIMIT = 10  # times the RMS; bounds the range that int8 must cover
BATCH = 64


def prepare(signal: np.ndarray, fs: float) -> np.ndarray:
    """The signal at `FS`, scaled by its RMS so that any unit serves. The papers use mV."""
    return normalise(resample(signal, fs, FS), BASELINE_WIDTH, LEVEL_WIDTH).clip(-LIMIT, LIMIT)


@dataclass(frozen=True)
class BeatByBeat(ABC):
    network: Network

    def __call__(self, signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
        prepared, centres = prepare(signal, fs), np.rint(beats * (FS / fs)).astype(np.int64)
        batches = np.array_split(centres, -(-len(centres) // BATCH))
        return np.concatenate([self.network(self.inputs(prepared, each)) for each in batches])

    @abstractmethod
    def inputs(self, prepared: np.ndarray, centres: np.ndarray) -> np.ndarray:
        """The network's input for the beats at `centres`."""
