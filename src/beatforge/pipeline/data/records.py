"""Annotated records of the fetched databases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import wfdb

from beatforge.pipeline.config.catalogue import layout_of
from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.job import Job
from beatforge.runners.labels import AAMI_CLASSES

CLASS_OF_SYMBOL = {symbol: name for name, symbols in AAMI_CLASSES.items() for symbol in symbols}
CLASS_OF_SYMBOL["?"] = "Q"  # a beat all the same, left unclassified
EDGE_S = 0.15
DIAGNOSED_RHYTHMS = {
    "atrial fibrillation": "AFIB",
    "sinus arrhythmia": "SA",
    "irregular sinus rhythm": "SA",
}


@dataclass(frozen=True)
class Record:
    database: str
    name: str
    fs: float
    signals: np.ndarray  # channels by samples
    leads: tuple[str, ...]
    beats: np.ndarray  # reference positions, in samples
    symbols: np.ndarray  # the WFDB symbol of each beat
    unscored: np.ndarray  # rows of first and last sample of the stretches without a reference
    beat_types: np.ndarray  # as `symbols`, but empty where a beat's type is not known
    rhythms: np.ndarray  # at each beat, as mitdb names them: AFIB, N and so on; or empty

    @property
    def signal(self) -> np.ndarray:
        """The channel that is scored: MLII by name, else the first."""
        return self.signals[default_channel(self.leads)]

    @property
    def lead(self) -> str:
        return self.leads[default_channel(self.leads)]

    @property
    def labels(self) -> np.ndarray:
        """The AAMI class of each beat."""
        return np.array([CLASS_OF_SYMBOL[symbol] for symbol in self.symbols], "U1")

    def is_scored(self, samples: np.ndarray) -> np.ndarray:
        first, last = self.unscored.T
        return ~((samples[:, None] >= first) & (samples[:, None] <= last)).any(axis=1)

    def with_signal(self, signal: np.ndarray, lead: str = "") -> "Record":
        return replace(self, signals=signal[None], leads=(lead or self.lead,))

    def each_lead(self) -> list["Record"]:
        return [self.with_signal(*each) for each in zip(self.signals, self.leads, strict=True)]

    def excerpt(self, start_s: float, end_s: float) -> "Record":
        start, end = round(start_s * self.fs), round(end_s * self.fs)
        inside = (self.beats >= start) & (self.beats < end)
        return replace(
            self,
            signals=self.signals[:, start:end],
            beats=self.beats[inside] - start,
            symbols=self.symbols[inside],
            unscored=self.unscored - start,
            beat_types=self.beat_types[inside],
            rhythms=self.rhythms[inside],
        )


def load_record(data: Path, database: str, name: str) -> Record:
    entry = layout_of(database)
    path = str(data / database / entry.subfolder / name)
    stored, marks = wfdb.rdrecord(path, return_res=32), wfdb.rdann(path, entry.beat_annotator)
    symbols = np.array(marks.symbol)
    is_beat = np.isin(symbols, list(CLASS_OF_SYMBOL))
    beats, length = marks.sample[is_beat], stored.sig_len

    unscored = _flutter(marks.sample, symbols, length)
    beat_types, rhythms = symbols[is_beat], _rhythms(marks)[is_beat]
    if database == "ludb":  # its first and last beats are not marked, and every beat is an N
        edge = EDGE_S * stored.fs
        unscored += [(0, beats[0] - edge), (beats[-1] + edge, length)]
        beat_types, rhythms = (np.full(len(beats), each) for each in diagnosed(stored.comments))
    return Record(
        database,
        name,
        stored.fs,
        np.nan_to_num(np.ascontiguousarray(stored.p_signal.T)),
        tuple(stored.sig_name),
        beats,
        symbols[is_beat],
        np.array(unscored, np.int64).reshape(-1, 2),
        beat_types,
        rhythms,
    )


def load_split(data: Path, job: Job, split: str) -> list[Record]:
    return load_records(data, job.lists(split))


def load_records(data: Path, lists: Lists) -> list[Record]:
    return [load_record(data, database, name) for database in lists for name in lists[database]]


def _flutter(samples: np.ndarray, symbols: np.ndarray, length: int) -> list[tuple[int, int]]:
    ends = np.append(samples[symbols == "]"], length)
    return [(start, ends[ends >= start][0]) for start in samples[symbols == "["]]


def _rhythms(marks: wfdb.Annotation) -> np.ndarray:
    """The rhythm in force at each mark."""
    current, rhythms = "", []
    for note in marks.aux_note:
        current = note[1:].rstrip("\0") if note.startswith("(") else current
        rhythms.append(current)
    return np.array(rhythms)


def diagnosed(comments: list[str]) -> tuple[str, str]:
    """The type and rhythm of all beats of a ludb record, as far as its diagnoses settle them."""
    text = " ".join(comments).lower()
    rhythm = next((code for name, code in DIAGNOSED_RHYTHMS.items() if name in text), "")
    if "extrasystole" in text or "wandering" in text:
        return "", rhythm
    if "pacing" in text or "p-synchrony" in text:  # in a complete block, every beat is paced
        return "/" if "iii degree av-block" in text else "", rhythm
    blocks = {"L": " complete left bundle", "R": " complete right bundle"}
    return next((symbol for symbol, name in blocks.items() if name in text), "N"), rhythm


def default_channel(leads: Sequence[str]) -> int:
    return leads.index("MLII") if "MLII" in leads else 0
