"""What a stream watches for between its beats."""

import numpy as np

from beatforge.analysis.stream.front_end import HOP
from beatforge.analysis.stream.latch import Episode, Latch
from beatforge.analysis.stretches import CLEAR_S, NOISY_BEATS
from beatforge.runners.labels import VENTRICULAR
from beatforge.runners.odds import logit
from beatforge.runners.ventricular import FRAME, FS, SMOOTHING, VentricularModel

UNUSABLE = "unusable"
HISTORY = 512  # samples at FS that the ventricular model sees
EVERY = 2  # hops from one look to the next, since a look is dear and covers four
MIDDLE = SMOOTHING * FRAME // 2  # of the frames that it is judged by, from their end


class VentricularWatch:
    def __init__(self, model: VentricularModel, episodes: list[Episode]) -> None:
        self.model, self.hops, self.likely = model, 0, False
        self.latch = Latch(VENTRICULAR, max(round(model.shortest_s * FS / HOP), 2), episodes)

    def judge(self, narrow: np.ndarray, sample: int) -> bool:
        """Whether the latest seconds, around `sample`, may be fibrillation."""
        self.hops += 1
        if not self.hops % EVERY:
            logits = self.model.logits(narrow[-HISTORY:].astype(np.float32))
            self.likely = bool(logits[-SMOOTHING:].mean() > logit(self.model.threshold))
        self.latch.look(self.likely, sample)
        return self.likely or self.latch.on


class SignalWatch:
    """An unusable stretch lies between two moments that can be trusted, clear of their waves."""

    def __init__(self, ratio: float, episodes: list[Episode]) -> None:
        self.latch, self.clear = Latch(UNUSABLE, 1, episodes), int(CLEAR_S * FS * ratio + 0.5)
        self.trusted_until = self.poor = 0

    def trust(self, sample: int) -> None:
        self.extend(sample - self.clear)
        self.latch.close()
        self.trusted_until, self.poor = sample + self.clear, 0

    def doubt(self) -> None:
        self.poor += 1
        if self.poor >= NOISY_BEATS:
            self.lose()

    def lose(self) -> None:
        if not self.latch.on:
            self.latch.open(self.trusted_until)

    def extend(self, sample: int) -> None:
        if episode := self.latch.episode:
            episode.end = max(sample, episode.start)
