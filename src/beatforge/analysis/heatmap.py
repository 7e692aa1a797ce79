"""Our own QRS detector: a network draws a heat map of beats, whose peaks are then placed."""

from dataclasses import dataclass

import numpy as np

from beatforge.analysis.runtime import Network
from beatforge.dsp.filters import normalise
from beatforge.dsp.peaks import keep_strongest, local_maxima, snap_to_extremum
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import in_chunks

FS = 90  # both mains frequencies lie above half this rate, so resampling removes hum
FRAME = 4  # samples for each row of the network's output
BLOCK = 32  # the network takes a multiple of this many samples
BASELINE_WIDTH = 32
LEVEL_WIDTH = 1024  # 11 s: long enough that a pause is not amplified into beats
LIMIT = 10  # times the RMS; bounds the range that int8 must cover
REFRACTORY_S = 0.19
CHUNK, MARGIN = 65536, 1024


def prepare(resampled: np.ndarray) -> np.ndarray:
    """Turn a signal at `FS` into the network's input."""
    return normalise(resampled, BASELINE_WIDTH, LEVEL_WIDTH).clip(-LIMIT, LIMIT)


def frame_centres(frames: np.ndarray) -> np.ndarray:
    """The position of each output row, in samples at `FS`."""
    return frames * FRAME + (FRAME - 1) / 2


@dataclass(frozen=True)
class HeatmapDetector:
    """Runs a network that gives each frame a logit and the offset to its beat, in samples."""

    network: Network
    threshold: float

    def __call__(self, signal: np.ndarray, fs: float) -> np.ndarray:
        prepared = prepare(resample(signal, fs, FS))
        # With the larger peaks upright, a lead and its inverse give the network the same input.
        if np.dot(prepared * prepared, prepared) < 0:
            prepared = -prepared
        padded = np.pad(prepared, (0, -len(prepared) % BLOCK))
        logits, offsets = in_chunks(self._run, padded, CHUNK, MARGIN).T
        frames = local_maxima(logits, np.log(self.threshold / (1 - self.threshold)))
        positions = snap_to_extremum(prepared, frame_centres(frames) + offsets[frames], radius=1)
        return keep_strongest(positions, logits[frames], REFRACTORY_S * FS) * (fs / FS)

    def _run(self, chunk: np.ndarray) -> np.ndarray:
        return self.network(chunk[None])[0]
