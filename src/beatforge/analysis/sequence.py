"""Our own beat classifier: a network reads the sequence of beats, and labels each in context."""

from dataclasses import dataclass

import numpy as np

from beatforge.analysis.beat_features import describe_beats
from beatforge.analysis.runtime import Network
from beatforge.dsp.windows import in_chunks

CHUNK, MARGIN = 1024, 32  # in beats


@dataclass(frozen=True)
class SequenceClassifier:
    network: Network

    def __call__(self, signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
        # Rows of zeros tell the network that the recording ends there.
        rows = np.pad(describe_beats(signal, fs, beats), ((MARGIN, MARGIN), (0, 0)))
        return in_chunks(self._run, rows, CHUNK, MARGIN)[MARGIN:-MARGIN]

    def _run(self, chunk: np.ndarray) -> np.ndarray:
        return self.network(chunk[None])[0]
