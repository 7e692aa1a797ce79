"""Our classifier for a stream, where a beat has a long past and only a beat or two of future."""

import numpy as np

from beatforge.runners.beat_rows import NEIGHBOURS, WIDTH, Cuts, describe_cuts
from beatforge.runners.classifier import MARGIN
from beatforge.runners.odds import log_softmax
from beatforge.runners.runtime import Network

KEPT = NEIGHBOURS // 2  # beats that say what is usual; so few that one mean serves them all


class Labeller:
    def __init__(self, network: Network, temperature: float) -> None:
        self.network, self.temperature = network, temperature
        self.cuts: Cuts | None = None
        self.rows = np.zeros((MARGIN, WIDTH), np.float32)  # as they were when each was labelled

    def weigh(self, new: Cuts, due: int) -> tuple[Cuts, np.ndarray]:
        """The latest beats, and the log-probabilities of the `new` ones among them.

        The first `due` of those are settled. The rest will be offered again.
        """
        parts = zip(self.cuts, new, strict=True) if self.cuts else zip(new)
        known = Cuts(*(np.concatenate(each)[-KEPT:] for each in parts))
        rows = describe_cuts(known)[-len(new.centres) :]
        logits = self.network(np.concatenate([self.rows, rows, 0 * self.rows])[None])[0]
        self.cuts = Cuts(*(each[: len(each) - len(rows) + due] for each in known))
        self.rows = np.concatenate([self.rows, rows[:due]])[-MARGIN:]
        return known, log_softmax(logits[MARGIN:-MARGIN].astype(np.float64) / self.temperature)
