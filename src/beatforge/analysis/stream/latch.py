"""From a stream of yes and no to episodes."""

from dataclasses import dataclass


@dataclass
class Episode:
    kind: str
    start_s: float
    end_s: float
    looks: int = 1  # beats or hops
    ongoing: bool = True


class Latch:
    """Changes its mind after `needed` looks in a row, and dates the change from their first."""

    def __init__(self, kind: str, needed: int, episodes: list[Episode]) -> None:
        self.kind, self.needed, self.episodes = kind, needed, episodes
        self.episode: Episode | None = None  # listed once it has lasted
        self.against = 0

    @property
    def on(self) -> bool:
        return self.episode is not None and self.episode.looks >= self.needed

    def look(self, flag: bool, time_s: float) -> None:
        if not flag:
            self.against += 1
            if not self.on or self.against >= self.needed:
                self.close()
            return
        if self.episode:
            self.episode.end_s = time_s
            self.episode.looks += 1 + self.against
        else:
            self.episode = Episode(self.kind, time_s, time_s)
        self.against = 0
        if self.episode.looks == self.needed:
            self.episodes.append(self.episode)

    def close(self) -> None:
        if self.episode:
            self.episode.ongoing, self.episode = False, None
