"""Our rhythm model: it gives each beat its final class, its rhythm and its quality.

It takes the other models' predictions and the P wave. The classifier compares a beat with its
neighbours, so a long run looks normal to it. Here a beat is also compared with a mean over the
whole recording, which such a run hardly moves.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beatforge.dsp.filters import TINY
from beatforge.rhythms import PREDICTED
from beatforge.runners.beat_rows import FS, LIMIT, MEASURES, P_WAVE, QRS, TRACES, Segments
from beatforge.runners.labels import AAMI_CLASSES, N, S
from beatforge.runners.probabilities import MAX_LOGIT, Predictions, as_input, log_softmax, sigmoid
from beatforge.runners.runtime import Network
from beatforge.runners.series import (
    along_beats,
    distance,
    log_intervals,
    nearby_mean,
    weighted_mean,
)

P_SAMPLES = P_WAVE.stop - P_WAVE.start
PARTS = (slice(P_WAVE.start), P_WAVE, QRS, slice(QRS.stop, -12), slice(-12, None))  # of a beat
MORPHOLOGY = 1 + 2 * P_SAMPLES + MEASURES + len(PARTS) + 2
MODEL_COLUMNS = 8  # the last of a row, which the other models give
WIDTH = MORPHOLOGY - 1 - P_SAMPLES + 11 + MODEL_COLUMNS
NEAR, MEMORY = 8, 8192  # beats; a run of half an hour is a small part of the second
FAINT = 0.003  # of the QRS complex; no P wave is smaller

OUTPUTS = (*AAMI_CLASSES, *(each.output for each in PREDICTED), "quality")
MARGIN = 32  # beats


class RhythmInputs(NamedTuple):
    """A row for each beat."""

    morphology: np.ndarray
    classes: np.ndarray  # the classifier's log-probabilities
    timing: Predictions

    @classmethod
    def joined(cls, parts: Iterable["RhythmInputs"]) -> "RhythmInputs":
        columns = zip(*((*each[:2], *each.timing) for each in parts), strict=True)
        morphology, classes, *timing = map(np.concatenate, columns)
        return cls(morphology, classes, Predictions(*timing))


def describe_morphology(segments: Segments, rows: np.ndarray) -> np.ndarray:
    """A row of `MORPHOLOGY` for each beat: its interval, its P wave, and measures of its shape.

    It depends on the neighbouring beats alone. `rows` are the classifier's input.
    """
    waveforms, departures, sharp = rows[:, :-MEASURES].reshape(len(rows), TRACES, -1).swapaxes(0, 1)
    sizes = np.exp(nearby_mean(np.log(np.ptp(segments.waveforms[:, QRS], axis=1) + TINY), 2 * NEAR))
    p_waves = segments.waveforms[:, P_WAVE] / sizes[:, None]
    p_waves -= np.linspace(p_waves[:, 0], p_waves[:, -1], P_SAMPLES, axis=1)
    columns = [
        log_intervals(segments.centres / FS),
        p_waves,
        nearby_mean(waveforms[:, P_WAVE].T, NEAR).T,
        rows[:, -MEASURES:],
        *(distance(departures[:, part], 0) for part in PARTS),
        nearby_mean(distance(departures, 0), NEAR),
        sharp.mean(axis=1),
    ]
    return np.column_stack(columns).astype(np.float32)


def describe_rhythm(inputs: RhythmInputs) -> np.ndarray:
    """A row of `WIDTH` for each beat."""
    morphology, classes, timing = inputs
    log_rr, (p_waves, rest) = morphology[:, 0], np.hsplit(morphology[:, 1:], [P_SAMPLES])
    conducted = np.exp(classes[:, [N, S]]).sum(axis=1) + 1e-3
    near, near_rr = (weighted_mean(each, conducted, NEAR) for each in (p_waves, log_rr))
    sinus = np.exp(classes[:, N] + timing.classes[:, N]) * sigmoid(-timing.fibrillation) + 1e-3
    sinus *= np.exp(3 * near_rr)  # a run is faster than the rhythm that it interrupts
    usual, usual_rr = (weighted_mean(each, sinus, MEMORY) for each in (p_waves, log_rr))

    near_size = _size(near)
    columns = [
        rest,
        *_against(p_waves, usual),
        *_against(near, usual),
        np.log(_size(usual) / 0.03) / 2,
        np.log(near_size / 0.03) / 2,
        np.log(near_size / weighted_mean(_size(p_waves), conducted, NEAR)),  # 0 if they are alike
        log_rr - usual_rr,
        near_rr - usual_rr,
        as_input(classes),
        as_input(timing.classes[:, S] - timing.classes[:, N]),
        as_input(timing.fibrillation),
        np.ones(len(morphology)),
    ]
    return np.column_stack(columns).clip(-LIMIT, LIMIT).astype(np.float32)


def _against(waves: np.ndarray, usual: np.ndarray) -> list[np.ndarray]:
    """How far each is from the usual one, how alike in shape, and how large beside it."""
    own_size, usual_size = _size(waves), _size(usual)
    return [
        np.log(_size(waves - usual) / usual_size) / 2,
        (waves * usual).mean(axis=1) / (own_size * usual_size),
        np.log(own_size / usual_size) / 2,
    ]


def _size(waves: np.ndarray) -> np.ndarray:
    return distance(waves, 0) + FAINT


@dataclass(frozen=True)
class RhythmModel:
    """Its network gives the logits of `OUTPUTS`. Those of classes add to the classifier's."""

    network: Network
    threshold: float
    shortest_beats: int
    trusted_quality: float  # below this, a beat is not called ectopic
    usable_quality: float  # and below this, a run of beats is noise
    timing_share: float = 0  # of the logit of fibrillation
    temperature: float = 1

    def __call__(self, inputs: RhythmInputs) -> Predictions:
        logits = along_beats(self.network, describe_rhythm(inputs), MARGIN)
        return self.combine(inputs.classes, inputs.timing, logits)

    def combine(self, classes: np.ndarray, timing: Predictions, logits: np.ndarray) -> Predictions:
        """Join this network's `logits` with the classifier's and the timing model's predictions.

        The timing model keeps a share, since it has learned from far more hearts that fibrillate.
        """
        count = len(AAMI_CLASSES)
        classes, rhythms = classes.clip(-MAX_LOGIT) + logits[:, :count], logits[:, count:-1].copy()
        irregular = timing.fibrillation.clip(-MAX_LOGIT, MAX_LOGIT)
        rhythms[:, 0] += self.timing_share * (irregular - rhythms[:, 0])
        return Predictions(log_softmax(classes / self.temperature), rhythms, logits[:, -1])
