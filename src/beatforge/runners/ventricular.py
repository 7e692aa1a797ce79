"""Our model of ventricular tachycardia and fibrillation. It reads the signal, and no beats."""

from dataclasses import dataclass

import numpy as np

from beatforge.dsp.filters import normalise
from beatforge.dsp.windows import in_chunks
from beatforge.runners.probabilities import MAX_LOGIT
from beatforge.runners.runtime import Network

FS = 90  # the detector's, so that a stream needs one front end
FRAME = 32  # samples for each row of the network's output
BASELINE_WIDTH = 64
LEVEL_WIDTH = 256  # 2.8 s: fine fibrillation is amplified soon after the last beat
LIMIT = 6  # times the RMS; bounds the range that int8 must cover

OUTPUTS = ("ventricular", "tachycardia")  # either of the two; and then that, and not fibrillation
CHUNK, MARGIN = 65536, 1024


def prepare(resampled: np.ndarray) -> np.ndarray:
    """Turn a signal at `FS` into the network's input."""
    return normalise(resampled, BASELINE_WIDTH, LEVEL_WIDTH).clip(-LIMIT, LIMIT)


@dataclass(frozen=True)
class VentricularModel:
    network: Network
    threshold: float
    shortest_s: float

    def __call__(self, resampled: np.ndarray) -> np.ndarray:
        """The logits of `OUTPUTS`, a row for each frame of a signal at `FS`."""
        padded = np.pad(prepare(resampled), (0, -len(resampled) % FRAME))
        logits = in_chunks(lambda chunk: self.network(chunk[None])[0], padded, CHUNK, MARGIN)
        # A network with only the first output knows only fibrillation.
        lacking = len(OUTPUTS) - logits.shape[1]
        return np.pad(logits, ((0, 0), (0, lacking)), constant_values=-MAX_LOGIT)
