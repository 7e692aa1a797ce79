"""Our classifier for a stream, where a beat has a long past and only a beat or two of future."""

import numpy as np

from beatforge.runners.classifier import MARGIN
from beatforge.runners.classifier.features import NEIGHBOURS, WIDTH, Cuts, describe_cuts
from beatforge.runners.runtime import Network

KEPT = NEIGHBOURS // 2  # beats that say what is usual; so few that one mean serves them all


class Labeller:
    def __init__(self, network: Network, classes: list[str]) -> None:
        self.network, self.classes = network, classes
        self.cuts: Cuts | None = None
        self.rows = np.zeros((MARGIN, WIDTH), np.float32)  # as they were when each was labelled

    def label(self, new: Cuts, due: int) -> list[str]:
        """Label the first `due` of the `new` beats. The rest will be offered again."""
        parts = zip(self.cuts, new, strict=True) if self.cuts else zip(new)
        known = Cuts(*(np.concatenate(each)[-KEPT:] for each in parts))
        rows = describe_cuts(known)[-len(new.centres) :]
        logits = self.network(np.concatenate([self.rows, rows, 0 * self.rows])[None])[0]
        self.cuts = Cuts(*(each[: len(each) - len(rows) + due] for each in known))
        self.rows = np.concatenate([self.rows, rows[:due]])[-MARGIN:]
        return [self.classes[each] for each in logits[MARGIN : MARGIN + due].argmax(axis=1)]
