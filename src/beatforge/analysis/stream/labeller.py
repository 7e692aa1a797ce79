"""Our models of beats for a stream, where a beat has a long past and next to no future."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from beatforge.analysis.models import Models
from beatforge.runners import rhythm, sequence, timing
from beatforge.runners.beat_rows import FS, NEIGHBOURS, Segments, describe_segments
from beatforge.runners.labels import V
from beatforge.runners.probabilities import Predictions
from beatforge.runners.runtime import Network

KEPT = NEIGHBOURS // 2  # beats that say what is usual; so few that one mean serves them all


class CausalNetwork:
    """Runs a network along the beats, one at a time, with each earlier row as it was then."""

    def __init__(self, network: Network, margin: int) -> None:
        self.network, self.margin = network, margin
        self.rows: deque[np.ndarray] = deque(maxlen=margin)

    def step(self, rows: np.ndarray) -> np.ndarray:
        """The logits of the first of `rows`, as one row. The others are what follows it."""
        seen = np.zeros((2 * self.margin + len(rows), rows.shape[1]), np.float32)
        seen[self.margin - len(self.rows) : -self.margin] = [*self.rows, *rows]
        self.rows.append(rows[0].copy())
        return self.network(seen[None])[:, self.margin]


class Labeller:
    def __init__(self, models: Models) -> None:
        assert models.classifier
        assert isinstance(models.classifier.logits, sequence.SequenceClassifier)
        self.calibrated, self.model = models.classifier.calibrated, models.rhythm
        self.classifier = CausalNetwork(models.classifier.logits.network, sequence.MARGIN)
        if models.timing and models.rhythm:
            self.timing = CausalNetwork(models.timing.network, timing.MARGIN)
            self.rhythm = CausalNetwork(models.rhythm.network, rhythm.MARGIN)
        self.segments: Segments | None = None
        self.history: deque[tuple[np.ndarray, ...]] = deque(maxlen=KEPT)

    def predict(self, new: Segments, due: int) -> Iterator[Predictions]:
        """The predictions for each of the first `due` beats. The rest will be offered again."""
        parts = zip(self.segments, new, strict=True) if self.segments else zip(new)
        known = Segments(*(np.concatenate(each)[-KEPT:] for each in parts))
        rows, first = describe_segments(known), len(known.centres) - len(new.centres)
        self.segments = Segments(*(each[: first + due] for each in known))
        for index in range(first, first + due):
            classes = self.calibrated(self.classifier.step(rows[index:]))
            yield self._with_rhythm(known, rows, classes, index)

    def _with_rhythm(
        self, known: Segments, rows: np.ndarray, classes: np.ndarray, index: int
    ) -> Predictions:
        if not self.model:
            return Predictions.unrated(classes, classes[:, :0])
        ventricular = np.full(len(rows), classes.argmax() == V)
        intervals = timing.describe_intervals(known.centres / FS, ventricular)
        timed = timing.as_predictions(self.timing.step(intervals[[index]]))
        self.history.append((classes, *timed))
        past, *timings = (np.concatenate(a)[-index - 1 :] for a in zip(*self.history, strict=True))
        morphology = rhythm.describe_morphology(known, rows)[: index + 1]
        row = rhythm.describe_rhythm(rhythm.RhythmInputs(morphology, past, Predictions(*timings)))
        return self.model.combine(classes, timed, self.rhythm.step(row[-1:]))
