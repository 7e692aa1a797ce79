"""Records streamed as a user's would be, and how soon their episodes become known."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from beatforge.analysis.models import Models
from beatforge.analysis.stream.tracker import Beat, Tracker
from beatforge.pipeline.data.records import Record
from beatforge.scoring.episodes import merged

CHUNK_S = 0.25


class Streamed(NamedTuple):
    beats: pd.DataFrame
    episodes: (
        pd.DataFrame
    )  # kind, start_s, end_s, and known_s: the signal's length as it was listed

    @classmethod
    def of(cls, models: Models, record: Record) -> "Streamed":
        tracker, signal = Tracker(record.fs, models), record.recorded_signal
        beats, known = list[Beat](), list[int]()
        for chunk in np.array_split(signal, round(len(signal) / record.fs / CHUNK_S)):
            beats += tracker.push(chunk)
            known += [tracker.length] * (len(tracker.episodes) - len(known))
        beats += tracker.flush()
        known += [tracker.length] * (len(tracker.episodes) - len(known))
        rows = [
            (each.kind, each.start / record.fs, each.end / record.fs, at / record.fs)
            for each, at in zip(tracker.episodes, known, strict=True)
        ]
        episodes = pd.DataFrame(rows, columns=["kind", "start_s", "end_s", "known_s"])
        return cls(pd.DataFrame(beats, columns=Beat._fields), episodes)

    def spans_s(self, kind: str) -> np.ndarray:
        own = self.episodes[self.episodes["kind"] == kind]
        return own[["start_s", "end_s"]].to_numpy(float)

    def delays_s(self, kind: str, reference_s: np.ndarray) -> Iterator[float]:
        """From each onset until its event is listed, unless it is missed or was listed already."""
        own = self.episodes[self.episodes["kind"] == kind]
        for start_s, end_s in merged(reference_s):
            known_s = own["known_s"][(own["start_s"] < end_s) & (own["end_s"] > start_s)].min()
            if known_s > start_s:
                yield float(known_s - start_s)


def delay_scores(delays_s: list[float]) -> dict[str, float]:
    if not delays_s:
        return {"onsets": 0}
    median_s, longest_s = np.quantile(delays_s, [0.5, 1]).round(1).tolist()
    return {"onsets": len(delays_s), "median_wait_s": median_s, "longest_wait_s": longest_s}
