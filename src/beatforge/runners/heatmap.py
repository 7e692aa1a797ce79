"""Our own QRS detector: a network draws a heat map of beats, whose peaks are then placed."""

from dataclasses import dataclass

import numpy as np

from beatforge.dsp import peaks
from beatforge.dsp.filters import normalise
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around, in_chunks, span
from beatforge.runners.probabilities import logit
from beatforge.runners.runtime import Network

FS = 90  # both mains frequencies lie above half this rate, so resampling removes hum
FRAME = 4  # samples for each row of the network's output
BLOCK = 32  # the network takes a multiple of this many samples
BASELINE_WIDTH = 32
LEVEL_WIDTH = 1024  # 11 s: long enough that a pause is not amplified into beats
LIMIT = 10  # times the RMS; bounds the range that int8 must cover
REFRACTORY_S = 0.19
GAPS = (1.05, 1.6)  # usual intervals between a mark's neighbours, from crowded to a gap
NEIGHBOURS = 8
SILENCE_S = 5  # about half of `LEVEL_WIDTH`: so far from any beat, faint noise is amplified
CHANCE, BARELY, SURE = 0.55, 0.65, 0.95
LIKENESS_WEIGHT, CHANCE_LIKENESS = 5, 0.6  # noise is often so like the usual complex
FEWEST_SURE = 4  # marks that say what the usual complex is
CHUNK, MARGIN = 65536, 1024


def prepare(resampled: np.ndarray) -> np.ndarray:
    """Turn a signal at `FS` into the network's input."""
    level = normalise(resampled, BASELINE_WIDTH, LEVEL_WIDTH)
    return level.clip(-LIMIT, LIMIT, out=level)


def upright(prepared: np.ndarray) -> np.ndarray:
    """The signal with its larger peaks up, so that a lead and its inverse give one input."""
    return -prepared if np.dot(prepared * prepared, prepared) < 0 else prepared


def frame_centres(frames: np.ndarray) -> np.ndarray:
    """The position of each output row, in samples at `FS`."""
    return frames * FRAME + (FRAME - 1) / 2


@dataclass(frozen=True)
class HeatmapDetector:
    """Runs a network that gives each frame a logit and the offset to its beat, in samples."""

    network: Network
    threshold: float
    crowded_threshold: float | None = None  # for a mark that the rhythm has no room for

    def __call__(self, signal: np.ndarray, fs: float) -> np.ndarray:
        prepared = upright(prepare(resample(signal, fs, FS)))
        positions, logits = self._peaks(prepared, slack=LIKENESS_WEIGHT * (1 - CHANCE_LIKENESS))
        kept = self.beats_among(positions, _with_likeness(prepared, positions, logits))
        return peaks.on_one_wave(prepared, positions[kept]) * (fs / FS)

    def heat_map(self, prepared: np.ndarray) -> np.ndarray:
        """A row of logits and a row of offsets."""
        padded = np.concatenate([prepared, np.zeros(-len(prepared) % BLOCK, prepared.dtype)])
        return in_chunks(lambda chunk: self.network(chunk[None])[0], padded, CHUNK, MARGIN).T

    def marks(self, prepared: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The position and the logit of each peak of the heat map, but for a weaker neighbour."""
        positions, logits = self._peaks(prepared)
        kept = peaks.strongest(positions, logits, REFRACTORY_S * FS)
        return positions[kept], logits[kept]

    def beats_among(self, positions: np.ndarray, logits: np.ndarray) -> np.ndarray:
        """The indices of the peaks that are beats, in order."""
        kept = np.flatnonzero(logits > logit(self.threshold))
        kept = kept[peaks.strongest(positions[kept], logits[kept], REFRACTORY_S * FS)]
        return kept[self.are_beats(positions[kept], logits[kept])]

    def are_beats(self, positions: np.ndarray, logits: np.ndarray) -> np.ndarray:
        noise = _is_mere_noise(logits) | _is_isolated(positions, logits)
        return self._fits_the_rhythm(positions, logits) & ~noise

    def _peaks(self, prepared: np.ndarray, slack: float = 0) -> tuple[np.ndarray, np.ndarray]:
        """Those whose logit is no more than `slack` under the threshold's."""
        logits, offsets = self.heat_map(prepared)
        frames = peaks.local_maxima(logits, logit(self.threshold) - slack)
        near = frame_centres(frames) + offsets[frames]
        return peaks.snap_to_extremum(prepared, near, radius=1), logits[frames]

    def _fits_the_rhythm(self, positions: np.ndarray, logits: np.ndarray) -> np.ndarray:
        """Whether each mark passes its threshold, which is lower in a gap of the rhythm."""
        needed = logit(self.crowded_threshold or self.threshold), logit(self.threshold)
        fits, likely = logits > needed[0], positions[logits > 0]
        if len(likely) < 3:
            return np.ones(len(positions), bool)
        doubtful = positions[~fits]
        first, last = np.searchsorted(likely, doubtful), np.searchsorted(likely, doubtful, "right")
        bounded = np.concatenate([[-np.inf], likely, [np.inf]])  # there is room at either end
        usual = peaks.median(around(np.diff(likely), first - 1, span(NEIGHBOURS)), axis=1)
        gap = (bounded[last + 1] - bounded[first]) / usual
        fits[~fits] = logits[~fits] > np.interp(gap, GAPS, needed)
        return fits


def _with_likeness(prepared: np.ndarray, positions: np.ndarray, logits: np.ndarray) -> np.ndarray:
    """Raise the doubtful marks that look like the sure ones. An unlike one may be a V beat."""
    sure, raised = logits >= logit(SURE), logits.copy()
    if sure.sum() >= FEWEST_SURE:
        alike = peaks.likeness_by_shift(prepared, positions[~sure], positions[sure]).max(axis=1)
        raised[~sure] += LIKENESS_WEIGHT * (alike - CHANCE_LIKENESS).clip(0)
    return raised


def _is_mere_noise(logits: np.ndarray) -> np.ndarray:
    """Whether each mark lies in a run of barely likely ones. A heart gives some sure ones."""
    nearby = around(logits, span(NEIGHBOURS), np.arange(len(logits))).mean(axis=0)
    sure = logits >= logit(SURE)
    # Sure marks raise the mean of the noise beside them, so clear noise extends up to them.
    spell = np.cumsum(sure)
    plain = _share_a_group(spell, (nearby < logit(CHANCE)) & ~sure)
    return ((nearby < logit(BARELY)) | plain) & ~sure


def _is_isolated(positions: np.ndarray, logits: np.ndarray) -> np.ndarray:
    """Whether each mark lies in a group that follows a silence and holds no sure mark."""
    group = np.cumsum(np.diff(positions, prepend=positions[:1]) > SILENCE_S * FS)
    return (group > 0) & ~_share_a_group(group, logits >= logit(SURE))


def _share_a_group(groups: np.ndarray, flags: np.ndarray) -> np.ndarray:
    """Whether each is in a group with one that is flagged."""
    return np.bincount(groups, flags)[groups] > 0
