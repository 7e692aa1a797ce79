"""Long runs of beats with no signal, and the tables of them that `segment_beats` writes."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from beatforge.dsp.filters import moving_mean
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import IntervalTable
from beatforge.pipeline.data.episodes import ATRIAL_FLUTTER
from beatforge.pipeline.data.records import Record, load_records
from beatforge.rhythms import AF
from beatforge.runners.labels import AAMI_CLASSES, UNLABELLED, S, V, class_indices

LONGEST_S = 3
STEP = 16  # beats between the places that a window may be drawn around
BUSY_SHARE = 0.6  # of the windows are drawn where there is most to learn


class Intervals(NamedTuple):
    """An entry for each beat."""

    rr_s: np.ndarray
    target: np.ndarray  # the index of its AAMI class
    fibrillation: np.ndarray  # 1, 0 or UNLABELLED

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Intervals":
        return cls(
            np.diff(table["time_s"], prepend=0).clip(max=LONGEST_S).astype(np.float32),
            class_indices(table["type"].to_numpy(str), AAMI_CLASSES).astype(np.int8),
            fibrillation_targets(table["rhythm"].to_numpy(str)),
        )


class IntervalSampler:
    """Draws windows from one record."""

    def __init__(self, intervals: Intervals) -> None:
        self.intervals = intervals
        # Nearly all of a day is one plain rhythm. Ectopy and the ends of episodes are rare.
        changes = np.diff(intervals.fibrillation, prepend=intervals.fibrillation[0]) != 0
        busy = 16.0 * changes + (intervals.target == S) + (intervals.target == V) / 3
        self.bounds = np.cumsum(np.sqrt(moving_mean(busy, 4 * STEP)[::STEP]) + 1e-3)

    def window(self, count: int, rng: Generator) -> Intervals:
        length = len(self.intervals.rr_s)
        middle = rng.integers(length)
        if rng.random() < BUSY_SHARE:
            middle = STEP * np.searchsorted(self.bounds, rng.random() * self.bounds[-1])
        first = np.clip(middle - rng.integers(count), 0, max(length - count, 0))
        return Intervals(*(each[first : first + count].copy() for each in self.intervals))


def fibrillation_targets(rhythms: np.ndarray) -> np.ndarray:
    """1 in atrial fibrillation, UNLABELLED in flutter or an unknown rhythm, and else 0."""
    unknown = np.isin(rhythms, ("", *ATRIAL_FLUTTER))
    return np.where(unknown, UNLABELLED, rhythms == AF.name).astype(np.int8)


def tabulate_marks(record: Record) -> pd.DataFrame:
    columns = {"type": record.beat_types, "rhythm": record.rhythms}
    return pd.DataFrame({"time_s": record.beats / record.fs, **columns})


def table_path(data: Path, table: IntervalTable, record: str) -> Path:
    return table.folder(data) / f"{record}.csv"


def load_samplers(data: Path, job: Job, split: str, database: str) -> list[IntervalSampler]:
    names, prepared = job.records(database, split), IntervalTable.of(job).get(database)
    if prepared:
        paths = (table_path(data, prepared, name) for name in names)
        tables = (pd.read_csv(path, keep_default_na=False) for path in paths)
    else:
        tables = (tabulate_marks(each) for each in load_records(data, {database: tuple(names)}))
    return [IntervalSampler(Intervals.of(table)) for table in tables]
