"""From the ventricular model's logits for each lead to episodes, and to its say on each beat."""

from typing import NamedTuple

import numpy as np

from beatforge.analysis.silences import Slopes
from beatforge.analysis.stretches import Stretch
from beatforge.dsp.filters import moving_mean
from beatforge.dsp.windows import runs, sustained
from beatforge.rhythms import VF, VT
from beatforge.runners import heatmap
from beatforge.runners.probabilities import MAX_LOGIT, logit, sigmoid
from beatforge.runners.ventricular import FRAME, FS, VentricularModel

SMOOTHING, KIND_SMOOTHING = 8, 16  # frames
CERTAIN = 3 * MAX_LOGIT  # the logit within an episode, which no beat model can overrule
# In place of `silences.STEEP`. Nearly all fibrillation is steeper, and a lead that came off is not.
FAINT = 0.025


class Ventricular(NamedTuple):
    episodes: list[Stretch]  # of fibrillation, and of sustained tachycardia
    logits: np.ndarray  # for each frame, that it lies in either; `CERTAIN` within an episode
    frame: float  # samples

    def at(self, beats: np.ndarray) -> np.ndarray:
        return self.logits.take((beats / self.frame).astype(np.int64), mode="clip")


def find_ventricular(
    model: VentricularModel | None, leads: list[Slopes], confidence: np.ndarray | None = None
) -> Ventricular:
    """`confidence` is the detector's in each lead, by frame of its heat map; one needs none."""
    frame, length = FRAME * leads[0].lead.fs / FS, len(leads[0].lead.samples)
    if not model:
        return Ventricular([], np.full(1, -np.inf), frame)
    logits, kinds = _fused(np.array([_logits(model, each) for each in leads]), confidence)
    shortest = round(model.shortest_s * FS / FRAME)
    inside = sustained(moving_mean(logits, SMOOTHING) > logit(model.threshold), shortest)
    inside &= len(inside) >= shortest
    fibrillates = _fibrillation(inside, kinds, shortest)

    episodes = [
        Stretch(first, last, kind)
        for kind, flags in ((VF.kind, fibrillates), (VT.kind, inside & ~fibrillates))
        for first, last in np.rint(runs(flags) * frame).astype(np.int64).clip(max=length).tolist()
    ]
    return Ventricular(sorted(episodes), np.where(inside, CERTAIN, logits), frame)


def _fibrillation(inside: np.ndarray, kinds: np.ndarray, shortest: int) -> np.ndarray:
    found = np.zeros_like(inside)
    for start, end in runs(inside):
        found[start:end] = sustained(moving_mean(kinds[start:end], KIND_SMOOTHING) < 0, shortest)
    return found


def _logits(model: VentricularModel, slopes: Slopes) -> np.ndarray:
    """The network cannot tell how large a signal is, so what is too faint is ruled out here."""
    logits = model(slopes.lead.narrow)
    likely = np.flatnonzero(logits[:, 0] > 0)
    logits[likely[~slopes.are_restless((likely - 0.5) * FRAME, FAINT)], 0] = -MAX_LOGIT
    return logits


def _fused(logits: np.ndarray, confidence: np.ndarray | None) -> np.ndarray:
    """A lead counts as far as it shows clear beats or an arrhythmia, so noise hides neither."""
    if confidence is None:
        return logits[0].T
    middles = (2 * np.arange(logits.shape[1]) + 1) * FRAME // (2 * heatmap.FRAME)
    shown = sigmoid(logits[..., 0])
    weights = np.maximum(shown, confidence.take(middles, axis=1, mode="clip")) ** 2
    both = np.stack([weights, shown], axis=2) + 1e-6
    return np.average(logits.clip(-MAX_LOGIT, MAX_LOGIT), axis=0, weights=both).T
