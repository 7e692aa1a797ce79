"""Our timing model: from the intervals between beats to fibrillation, and to early beats."""

from dataclasses import dataclass

import numpy as np

from beatforge.dsp.filters import compand
from beatforge.runners.probabilities import Predictions, log_softmax
from beatforge.runners.runtime import Network
from beatforge.runners.series import along_beats, log_intervals, nearby_mean, shifted

CLASSES = "NSV"  # the first three of AAMI's; timing says nothing of the others
WIDTH = 8
MARGIN = 64  # beats
LIMIT = 1.5  # bounds the range that int8 must cover


def describe_intervals(times_s: np.ndarray, ventricular: np.ndarray | None) -> np.ndarray:
    """A row of `WIDTH` for each beat. `ventricular` marks the V beats, if they are known."""
    log_rr = log_intervals(times_s)
    changes = [log_rr - shifted(log_rr, lag) for lag in (1, 2, 3)]
    small = np.array([*changes[:2], np.abs(changes).min(axis=0), log_rr - nearby_mean(log_rr, 16)])
    marks = np.zeros(len(log_rr)) if ventricular is None else np.where(ventricular, 1, -0.5)
    usual = nearby_mean(log_rr, 2 * MARGIN)
    columns = [np.ones(len(log_rr)), marks, log_rr, log_rr - usual, *compand(small, LIMIT)]
    return np.transpose(columns).clip(-LIMIT, LIMIT).astype(np.float32, order="C")


def as_predictions(logits: np.ndarray) -> Predictions:
    return Predictions.unrated(log_softmax(logits[:, :-1]), logits[:, -1:])


@dataclass(frozen=True)
class TimingModel:
    """Runs a network that gives each beat the logits of `CLASSES`, and then of fibrillation."""

    network: Network
    threshold: float
    shortest_beats: int

    def __call__(self, times_s: np.ndarray, ventricular: np.ndarray | None = None) -> Predictions:
        rows = describe_intervals(times_s, ventricular)
        return as_predictions(along_beats(self.network, rows, MARGIN))
