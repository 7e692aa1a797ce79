"""Our model of ventricular fibrillation and flutter. They have no beats, so it reads the signal."""

from dataclasses import dataclass

import numpy as np

from beatforge.dsp.filters import moving_mean, normalise
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import in_chunks, runs, sustained
from beatforge.runners.probabilities import logit
from beatforge.runners.runtime import Network

FS = 90  # the detector's, so that a stream needs one front end
FRAME = 32  # samples for each row of the network's output
BASELINE_WIDTH = 64
LEVEL_WIDTH = 256  # 2.8 s: fine fibrillation is amplified soon after the last beat
LIMIT = 6  # times the RMS; bounds the range that int8 must cover
SMOOTHING = 8  # frames
CHUNK, MARGIN = 65536, 1024


def prepare(resampled: np.ndarray) -> np.ndarray:
    """Turn a signal at `FS` into the network's input."""
    return normalise(resampled, BASELINE_WIDTH, LEVEL_WIDTH).clip(-LIMIT, LIMIT)


@dataclass(frozen=True)
class VentricularModel:
    network: Network
    threshold: float
    shortest_s: float

    def __call__(self, signal: np.ndarray, fs: float) -> np.ndarray:
        """A row of first sample and exclusive end for each episode."""
        logits = self.logits(resample(signal, fs, FS))
        likely = moving_mean(logits, SMOOTHING) > logit(self.threshold)
        episodes = runs(sustained(likely, self.shortest_frames), self.shortest_frames)
        return np.rint(episodes * (FRAME * fs / FS)).astype(np.int64).clip(max=len(signal))

    @property
    def shortest_frames(self) -> int:
        return round(self.shortest_s * FS / FRAME)

    def logits(self, resampled: np.ndarray) -> np.ndarray:
        """One for each frame."""
        padded = np.pad(prepare(resampled), (0, -len(resampled) % FRAME))
        return in_chunks(lambda chunk: self.network(chunk[None])[0, :, 0], padded, CHUNK, MARGIN)
