"""The episodes of a stream: rhythms, and unusable stretches."""

from dataclasses import dataclass

import numpy as np

from beatforge.analysis.stream.front_end import HOP
from beatforge.analysis.stretches import CLEAR_S, NOISY_BEATS
from beatforge.rhythms import VF
from beatforge.runners.probabilities import logit
from beatforge.runners.ventricular import FRAME, FS, SMOOTHING, VentricularModel

UNUSABLE = "unusable"
HISTORY = 512  # samples at FS that the ventricular model sees
EVERY = 2  # hops from one run of the model to the next, since a run is costly and covers four
MIDDLE = SMOOTHING * FRAME // 2  # of the frames that it is judged by, from their end


@dataclass
class Episode:
    kind: str
    start: int  # samples
    end: int
    ongoing: bool = True


class Debouncer:
    """Begins or ends an episode after `needed` flags in a row, dated from the first of them."""

    def __init__(self, kind: str, needed: int, episodes: list[Episode]) -> None:
        self.kind, self.needed, self.episodes = kind, needed, episodes
        self.episode: Episode | None = None
        self.against, self.since = 0, 0

    @property
    def on(self) -> bool:
        return self.episode is not None

    def update(self, flag: bool, sample: int) -> None:
        if not self.against:
            self.since = sample
        self.against = self.against + 1 if flag != self.on else 0
        if self.against == self.needed:
            self.open(self.since) if flag else self.close()
        if self.episode and flag:
            self.episode.end = sample

    def open(self, sample: int) -> None:
        self.episode, self.against = Episode(self.kind, sample, sample), 0
        self.episodes.append(self.episode)

    def close(self) -> None:
        if self.episode:
            self.episode.ongoing = False
        self.episode, self.against = None, 0


class VentricularWatch:
    def __init__(self, model: VentricularModel, episodes: list[Episode]) -> None:
        self.model, self.hops, self.likely = model, 0, False
        self.debouncer = Debouncer(VF.kind, max(round(model.shortest_s * FS / HOP), 2), episodes)

    def judge(self, narrow: np.ndarray, sample: int) -> bool:
        """Whether the latest seconds, around `sample`, may be fibrillation."""
        self.hops += 1
        if not self.hops % EVERY:
            logits = self.model.logits(narrow[-HISTORY:].astype(np.float32))
            self.likely = bool(logits[-SMOOTHING:].mean() > logit(self.model.threshold))
        self.debouncer.update(self.likely, sample)
        return self.likely or self.debouncer.on


class SignalWatch:
    """Keeps the unusable stretches, each between two trusted moments and clear of their waves."""

    def __init__(self, ratio: float, episodes: list[Episode]) -> None:
        self.debouncer = Debouncer(UNUSABLE, 1, episodes)
        self.clear = int(CLEAR_S * FS * ratio + 0.5)
        self.trusted_until = self.poor = 0

    def trust(self, sample: int) -> None:
        self.extend(sample - self.clear)
        self.debouncer.close()
        self.trusted_until, self.poor = sample + self.clear, 0

    def doubt(self) -> None:
        self.poor += 1
        if self.poor >= NOISY_BEATS:
            self.lose()

    def lose(self) -> None:
        if not self.debouncer.on:
            self.debouncer.open(self.trusted_until)

    def extend(self, sample: int) -> None:
        if episode := self.debouncer.episode:
            episode.end = max(sample, episode.start)
