"""Annotated records of the fetched databases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import wfdb

from beatforge.pipeline.config.catalogue import layout_of
from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.episodes import NO_EPISODES, Episodes
from beatforge.pipeline.data.strips import STRIP_FS, read_strips
from beatforge.scoring.annotations import CLASS_OF_SYMBOL, classes_of, flutter, outside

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
    episodes: Episodes = NO_EPISODES
    verdict: str = ""  # of a strip that is labelled as a whole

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
        return classes_of(self.symbols)

    def is_scored(self, samples: np.ndarray) -> np.ndarray:
        return outside(self.unscored, samples)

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
            episodes=self.episodes.between(start, end),
        )


def load_record(data: Path, database: str, name: str) -> Record:
    entry = layout_of(database)
    path = str(data / database / entry.subfolder / name)
    if entry.kind == "intervals" and Path(f"{path}.dat").exists():
        entry = layout_of(database, own=True)
    marks = wfdb.rdann(path, entry.beat_annotator)
    if entry.kind == "intervals":
        stored, leads = wfdb.rdheader(path), ()
        signals = np.empty((0, marks.sample[-1] + 1), np.float32)
    else:
        stored = wfdb.rdrecord(path, return_res=32)
        signals = np.nan_to_num(np.ascontiguousarray(stored.p_signal.T))
        leads = tuple(stored.sig_name)
    symbols = np.array(marks.symbol)
    is_beat = np.isin(symbols, list(CLASS_OF_SYMBOL))
    beats, length = marks.sample[is_beat], signals.shape[1]

    notes = wfdb.rdann(path, entry.rhythm_annotator) if entry.rhythm_annotator else marks
    unscored, episodes = flutter(marks, length), Episodes.of(notes, length, entry.first_rhythm)
    beat_types, rhythms = symbols[is_beat], episodes.at(beats)
    if database == "ludb":  # its first and last beats are not marked, and every beat is an N
        edge = EDGE_S * stored.fs
        unscored += [(0, beats[0] - edge), (beats[-1] + edge, length)]
        beat_types, rhythms = (np.full(len(beats), each) for each in diagnosed(stored.comments))
    spans = np.array(unscored, np.int64).reshape(-1, 2)
    reference = beats, symbols[is_beat], spans, beat_types, rhythms, episodes
    return Record(database, name, stored.fs, signals, leads, *reference)


def load_split(data: Path, job: Job, split: str) -> list[Record]:
    return load_records(data, job.lists(split))


def load_records(data: Path, lists: Lists) -> list[Record]:
    records: list[Record] = []
    for database, names in lists.items():
        if layout_of(database).kind == "strips":
            records += [_as_record(database, *each) for each in read_strips(data / database, names)]
        else:
            records += [load_record(data, database, name) for name in names]
    return records


def _as_record(database: str, name: str, signal: np.ndarray, verdict: str) -> Record:
    """A strip as a record without marks."""
    beats, texts = np.empty(0, np.int64), np.empty(0, str)
    marks = beats, texts, beats.reshape(-1, 2), texts, texts
    return Record(database, name, STRIP_FS, signal[None], ("I",), *marks, verdict=verdict)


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
