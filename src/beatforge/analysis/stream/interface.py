"""`beatforge.Stream`."""

import os
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis.release import load_release
from beatforge.analysis.signals import INFINITE, as_vector
from beatforge.analysis.stream.episodes import UNUSABLE, Episode
from beatforge.analysis.stream.tracker import Beat, Tracker, live_models
from beatforge.errors import InputError
from beatforge.limits import check_rate

if TYPE_CHECKING:
    import pandas as pd


class Stream:
    """Finds beats and rhythms as the samples arrive. Only its list of episodes grows.

    Each beat is returned once, at most 2.5 s of signal after it. How the signal is cut into chunks
    makes no difference.

    Parameters
    ----------
    fs, release
        As for `detect`.
    """

    def __init__(self, fs: float, release: str | os.PathLike | None = None) -> None:
        check_rate(fs)
        self._fs, self._models = float(fs), live_models(load_release(release))
        self._tracker, self._first = Tracker(self._fs, self._models), 0
        self._earlier: list[tuple[int, Episode]] = []  # of flushed signals, by their first samples

    @property
    def events(self) -> list[dict[str, Any]]:
        """The episodes of rhythms so far: `kind`, `start_s`, `end_s` and `ongoing`.

        One is listed a few seconds after it began. While it is ongoing, its end moves on.
        """
        return [each for each in self._episodes() if each["kind"] != UNUSABLE]

    @property
    def unusable(self) -> list[dict[str, Any]]:
        """As `events`, for the stretches that are missing or noisy."""
        return [each for each in self._episodes() if each["kind"] == UNUSABLE]

    def push(self, samples: ArrayLike) -> "pd.DataFrame":
        """Take any number of samples, with NaN for missing ones, and return the new beats.

        The table has `sample`, counted from the first one ever pushed, `time_s`, `label`,
        `rhythm` and `paced`.
        """
        values = as_vector(samples)
        if np.isinf(values).any():
            raise InputError(INFINITE)
        return self._table(self._tracker.push(values))

    def flush(self) -> "pd.DataFrame":
        """End the signal, and return its last beats. Later samples start another, and count on."""
        beats = self._table(self._tracker.flush())
        self._earlier += [(self._first, each) for each in self._tracker.episodes]
        self._first += self._tracker.length
        self._tracker = Tracker(self._fs, self._models)
        return beats

    def _episodes(self) -> list[dict[str, Any]]:
        latest = [(self._first, each) for each in self._tracker.episodes]
        return [
            {
                "kind": each.kind,
                "start_s": round((first + each.start) / self._fs, 3),
                "end_s": round((first + each.end) / self._fs, 3),
                "ongoing": each.ongoing,
            }
            for first, each in self._earlier + latest
        ]

    def _table(self, beats: list[Beat]) -> "pd.DataFrame":
        return _tabulate(beats, self._first, self._fs) if beats else _no_beats().copy()


def _tabulate(beats: list[Beat], first: int, fs: float) -> "pd.DataFrame":
    import pandas as pd  # slow to import

    samples = first + np.array([beat.sample for beat in beats], np.int64)
    labels = pd.array([beat.label for beat in beats], dtype="string")
    rhythms = pd.array([beat.rhythm for beat in beats], dtype="string")
    columns = {"sample": samples, "time_s": samples / fs, "label": labels, "rhythm": rhythms}
    return pd.DataFrame(columns | {"paced": np.array([beat.paced for beat in beats], bool)})


@cache
def _no_beats() -> "pd.DataFrame":
    """The empty table, which most pushes return. A copy is far quicker than a new one."""
    return _tabulate([], 0, 1)
