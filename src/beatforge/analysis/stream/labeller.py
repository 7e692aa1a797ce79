"""Our models of beats for a stream, where a beat has a long past and next to no future."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from beatforge.runners import rhythm, sequence, timing
from beatforge.runners.beat_rows import FS, NEIGHBOURS, Cuts, describe_cuts
from beatforge.runners.findings import Evidence, Findings
from beatforge.runners.labels import V
from beatforge.runners.odds import log_softmax
from beatforge.runners.rhythm import Review
from beatforge.runners.rhythm.features import describe_rhythm, sketch_beats
from beatforge.runners.runtime import Network

KEPT = NEIGHBOURS // 2  # beats that say what is usual; so few that one mean serves them all


class Trail:
    """A network along the beats. It sees each settled beat's row as it was at the time."""

    def __init__(self, network: Network, margin: int) -> None:
        self.network, self.margin = network, margin
        self.rows: deque[np.ndarray] = deque(maxlen=margin)

    def settle(self, rows: np.ndarray) -> np.ndarray:
        """The logits of the first of `rows`, as one row. The others are what follows it."""
        seen = np.zeros((2 * self.margin + len(rows), rows.shape[1]), np.float32)
        seen[self.margin - len(self.rows) : -self.margin] = [*self.rows, *rows]
        self.rows.append(rows[0].copy())
        return self.network(seen[None])[:, self.margin]


class Labeller:
    def __init__(self, models: dict[str, Any]) -> None:
        self.temperature, self.rhythm = models["classifier"].temperature, models.get("rhythm")
        self.shapes = Trail(models["classifier"].logits.network, sequence.MARGIN)
        if self.rhythm:
            self.intervals = Trail(models["timing"].network, timing.MARGIN)
            self.evidence = Trail(self.rhythm.network, rhythm.MARGIN)
        self.cuts: Cuts | None = None
        self.heard: deque[tuple[np.ndarray, ...]] = deque(maxlen=KEPT)

    def weigh(self, new: Cuts, due: int) -> Iterator[tuple[np.ndarray, Review | None]]:
        """For each of the first `due`: the classifier's log-probabilities, and their review.

        Those beats are settled. The rest will be offered again.
        """
        parts = zip(self.cuts, new, strict=True) if self.cuts else zip(new)
        known = Cuts(*(np.concatenate(each)[-KEPT:] for each in parts))
        rows, first = describe_cuts(known), len(known.centres) - len(new.centres)
        self.cuts = Cuts(*(each[: first + due] for each in known))
        for index in range(first, first + due):
            shapes = log_softmax(self.shapes.settle(rows[index:]) / self.temperature)
            yield shapes, self.rhythm and self._review(known, rows, shapes, index)

    def _review(self, known: Cuts, rows: np.ndarray, shapes: np.ndarray, index: int) -> Review:
        ventricular = np.full(len(rows), shapes.argmax() == V)
        intervals = timing.describe_intervals(known.centres / FS, ventricular)
        logits = self.intervals.settle(intervals[[index]])
        self.heard.append((shapes, log_softmax(logits[:, :-1]), logits[:, -1]))
        past, *findings = (np.concatenate(a)[-index - 1 :] for a in zip(*self.heard, strict=True))
        sketch = sketch_beats(known, rows)[: index + 1]
        row = describe_rhythm(Evidence(sketch, past, Findings(*findings)))[-1:]
        assert self.rhythm
        return self.rhythm.revise(shapes, logits[:, -1], self.evidence.settle(row))
