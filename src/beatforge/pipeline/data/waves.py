"""Leads with marks of their P waves, QRS complexes and T waves."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from beatforge.pipeline.config.catalogue import layout_of
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.records import CLASS_OF_SYMBOL, diagnosed
from beatforge.runners.labels import POINTS, QRS, P, T

# A peak and its brackets, either of which may be missing. A biphasic T wave has two peaks.
WAVE = re.compile(rf"(\(?)(p+|t+|u+|[{re.escape(''.join(CLASS_OF_SYMBOL))}])(\)?)")
EXPERT = "q1c"


@dataclass(frozen=True)
class AnnotatedLead:
    database: str
    name: str
    lead: str
    fs: float
    signal: np.ndarray
    kinds: np.ndarray  # of each marked wave in turn: p, qrs or t
    marks: np.ndarray  # its onset, peak and end; NaN where one is not marked
    rhythm: str = ""

    @property
    def complete(self) -> bool:
        """Whether every wave between the first mark and the last is marked."""
        return self.database == "ludb"

    @property
    def beats(self) -> np.ndarray:
        return self.marks[self.kinds == "qrs", 1].astype(np.int64)

    def boundary(self, point: str) -> np.ndarray:
        """Every mark of one of the `POINTS`, sorted."""
        kind, part = point.split("_")
        marks = self.marks[self.kinds == kind, ("on", "peak", "off").index(part)]
        return np.sort(marks[~np.isnan(marks)])

    def by_beat(self) -> tuple[np.ndarray, np.ndarray]:
        """A row of `POINTS` for each beat, and whether its P and T wave are known to be absent."""
        at = np.flatnonzero(self.kinds == "qrs")
        points = np.full((len(at), len(POINTS)), np.nan)
        points[:, QRS] = self.marks[at][:, [0, 2]]
        kinds = np.concatenate([[""], self.kinds, [""]])
        has_p, has_t = kinds[at] == "p", kinds[at + 2] == "t"
        points[has_p, P], points[has_t, T] = self.marks[at[has_p] - 1], self.marks[at[has_t] + 1]
        if self.complete:
            return points, np.c_[~has_p & (at > 0), kinds[at + 2] == "qrs"]
        # An expert who marked a beat's T wave looked for its P wave too.
        return points, np.c_[~has_p & has_t, np.zeros(len(at), bool)]


def load_leads(
    data: Path, database: str, name: str, annotator: str = EXPERT
) -> list[AnnotatedLead]:
    """All leads of a record. ludb marks each lead; in qtdb, those of `annotator` serve both."""
    path = str(data / database / layout_of(database).subfolder / name)
    stored = wfdb.rdrecord(path, return_res=32)
    signals = np.nan_to_num(np.ascontiguousarray(stored.p_signal.T))
    if database == "ludb":
        waves = [_waves(path, lead) for lead in stored.sig_name]
        _, rhythm = diagnosed(stored.comments)
    else:
        waves, rhythm = [_waves(path, annotator)] * len(signals), ""
    return [
        AnnotatedLead(database, name, lead, stored.fs, signal, *each, rhythm)
        for lead, signal, each in zip(stored.sig_name, signals, waves, strict=True)
    ]


def load_marked(data: Path, job: Job, database: str, split: str) -> list[list[AnnotatedLead]]:
    """The expert-marked leads of one split of a database, record by record."""
    return [load_leads(data, database, name) for name in job.records(database, split)]


def _waves(path: str, annotator: str) -> tuple[np.ndarray, np.ndarray]:
    stored = wfdb.rdann(path, annotator)
    kinds, marks = [], []
    for wave in WAVE.finditer("".join(stored.symbol)):
        if (symbol := wave[2][0]) != "u":
            kinds.append(symbol if symbol in "pt" else "qrs")
            marks.append([stored.sample[wave.start(i)] if wave[i] else np.nan for i in (1, 2, 3)])
    return np.array(kinds, str), np.array(marks, float).reshape(-1, 3)
