"""Our strip model: one verdict for a short recording, from the votes of all its beats."""

from dataclasses import dataclass

import numpy as np

from beatforge.runners import beat_rows
from beatforge.runners.labels import AAMI_CLASSES, N, S
from beatforge.runners.probabilities import Predictions, as_input, log_softmax
from beatforge.runners.runtime import Network
from beatforge.runners.series import along_beats

WIDTH = beat_rows.WIDTH + len(AAMI_CLASSES) + 4
MARGIN = 16  # beats


def describe_strip(rows: np.ndarray, timing: Predictions, rhythm: Predictions) -> np.ndarray:
    """The classifier's input `rows`, followed by the other models' predictions for each beat."""
    early = timing.classes[:, S] - timing.classes[:, N]
    logits = [early, timing.fibrillation, rhythm.classes, rhythm.fibrillation, rhythm.quality]
    return np.hstack([rows, as_input(np.column_stack(logits))], dtype=np.float32)


@dataclass(frozen=True)
class StripModel:
    """Each beat has two votes for each of `VERDICTS`.

    The first are averaged, as suits a rhythm. Of the second the highest counts, since one odd beat
    makes a strip "other".
    """

    network: Network

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        """The probability of each verdict."""
        steady, odd = np.hsplit(along_beats(self.network, rows, MARGIN), 2)
        return np.exp(log_softmax((steady.mean(axis=0) + odd.max(axis=0))[None])[0])
