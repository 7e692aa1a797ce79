"""Our own beat classifier: a network reads the sequence of beats, and labels each in context."""

from dataclasses import dataclass

import numpy as np

from beatforge.runners.beat_rows import Segments, describe_segments, over_segments
from beatforge.runners.runtime import Network
from beatforge.runners.series import along_beats

MARGIN = 32  # in beats


@dataclass(frozen=True)
class SequenceClassifier:
    network: Network

    def __call__(self, signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
        return over_segments(self._run, signal, fs, beats, MARGIN)

    def _run(self, segments: Segments) -> np.ndarray:
        return along_beats(self.network, describe_segments(segments), MARGIN)
