"""Our own beat classifier: a network reads the sequence of beats, and labels each in context."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import in_chunks
from beatforge.runners.classifier.features import FS, REACH, WIDE_FS, describe_resampled
from beatforge.runners.runtime import Network

CHUNK, MARGIN = 3072, 32  # in beats


@dataclass(frozen=True)
class SequenceClassifier:
    network: Network

    def __call__(self, signal: np.ndarray, fs: float, beats: np.ndarray) -> np.ndarray:
        wide = resample(signal, fs, WIDE_FS)
        run = partial(self._run, wide, resample(wide, WIDE_FS, FS))
        return in_chunks(run, beats * (FS / fs), CHUNK, REACH + MARGIN)

    def _run(self, wide: np.ndarray, narrow: np.ndarray, positions: np.ndarray) -> np.ndarray:
        # Rows of zeros tell the network that the recording ends there.
        rows = np.pad(describe_resampled(wide, narrow, positions), ((MARGIN, MARGIN), (0, 0)))
        return self.network(rows[None])[0, MARGIN:-MARGIN]
