"""From a stream of yes and no to episodes."""

from dataclasses import dataclass


@dataclass
class Episode:
    kind: str
    start: int  # samples
    end: int
    ongoing: bool = True


class Latch:
    """Changes its mind after `needed` looks in a row, and dates the change from their first."""

    def __init__(self, kind: str, needed: int, episodes: list[Episode]) -> None:
        self.kind, self.needed, self.episodes = kind, needed, episodes
        self.episode: Episode | None = None
        self.against, self.since = 0, 0

    @property
    def on(self) -> bool:
        return self.episode is not None

    def look(self, flag: bool, sample: int) -> None:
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
