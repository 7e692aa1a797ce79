"""Annotated records of the fetched databases."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import wfdb

from beatforge.dsp.filters import bridge_gaps
from beatforge.dsp.windows import runs
from beatforge.pipeline.config.catalogue import layout_of
from beatforge.pipeline.config.data import LABELLED, Lists
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data import hospital, model_labels
from beatforge.pipeline.data.episodes import NO_EPISODES, Episodes
from beatforge.pipeline.data.labelled import LabelledRecording, load_labelled
from beatforge.pipeline.data.strips import STRIP_FS, read_strips
from beatforge.scoring.annotations import CLASS_OF_SYMBOL, classes_of, flutter, outside

EDGE_S, UNMARKED_S = 0.15, 3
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
    signals: np.ndarray  # channels by samples, with a straight line across each gap
    leads: tuple[str, ...]
    beats: np.ndarray  # reference positions, in samples
    symbols: np.ndarray  # the WFDB symbol of each beat
    unscored: np.ndarray  # rows of first and last sample of the stretches without a reference
    beat_types: np.ndarray  # as `symbols`, but empty where a beat's type is not known
    rhythms: np.ndarray  # at each beat, as mitdb names them: AFIB, N and so on; or empty
    episodes: Episodes = NO_EPISODES
    verdict: str = ""  # of a strip that is labelled as a whole
    missing: np.ndarray | None = None  # as `signals`: true in the gaps, if it has any
    alarm: hospital.Alarm | None = None

    @property
    def as_recorded(self) -> np.ndarray:
        """`signals` as a user would have them, with NaN in the gaps."""
        if self.missing is None:
            return self.signals
        return np.where(self.missing, np.float32(np.nan), self.signals)

    @property
    def recorded_signal(self) -> np.ndarray:
        return self.as_recorded[default_channel(self.leads)]

    @property
    def signal(self) -> np.ndarray:
        """The channel that is scored: MLII or II by name, else the first."""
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
        return replace(self, signals=signal[None], leads=(lead or self.lead,), missing=None)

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
            missing=None if self.missing is None else self.missing[:, start:end],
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
        signals = np.ascontiguousarray(stored.p_signal.T)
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
    return _bridged(Record(database, name, stored.fs, signals, leads, *reference))


def load_split(data: Path, job: Job, split: str) -> list[Record]:
    return load_records(data, job.lists(split))


def load_records(data: Path, lists: Lists) -> list[Record]:
    return [each for database, names in lists.items() for each in _records(data, database, names)]


def _records(data: Path, database: str, names: tuple[str, ...]) -> Iterator[Record]:
    kind, folder = layout_of(database).kind, data / database
    if database == LABELLED:
        yield from map(of_labelled, load_labelled(data, names))
    elif kind == "strips":
        for name, signal, verdict in read_strips(folder, names):
            yield _unmarked(database, name, STRIP_FS, signal[None], ("I",), verdict=verdict)
    elif kind == "diagnosed":
        yield from (_diagnosed(database, each) for each in hospital.read_members(folder, names))
    elif kind == "alarms":
        for each, alarm in hospital.read_alarms(folder, names):
            yield _bridged(_unmarked(database, *each[:4], alarm=alarm))
    else:
        yield from (load_record(data, database, name) for name in names)


def _unmarked(
    database: str, name: str, fs: float, signals: np.ndarray, leads: tuple[str, ...], **labels: Any
) -> Record:
    beats, texts = np.empty(0, np.int64), np.empty(0, str)
    marks = beats, texts, beats.reshape(-1, 2), texts, texts
    return Record(database, name, fs, signals, leads, *marks, **labels)


def of_labelled(recording: LabelledRecording) -> Record:
    """With its beats, but not their classes. A long time without any is taken to be unmarked."""
    fs, length = recording.fs, recording.signals.shape[1]
    leads = tuple(map(str, range(len(recording.signals))))  # so that the usual one stays first
    beats = np.rint(recording.annotation.times_s * fs).astype(np.int64).clip(0, length - 1)
    edges = np.r_[-EDGE_S * fs, beats, length + EDGE_S * fs]
    gaps = np.column_stack([edges[:-1] + EDGE_S * fs, edges[1:] - EDGE_S * fs]).astype(np.int64)
    is_unmarked = np.diff(edges) > UNMARKED_S * fs
    is_unmarked[[0, -1]] = True
    record, texts = _unmarked(LABELLED, "", fs, recording.signals, leads), np.full(len(beats), "")
    symbols, unscored = np.full(len(beats), "N"), gaps[is_unmarked]
    marked = replace(record, beats=beats, symbols=symbols, unscored=unscored)
    return replace(marked, beat_types=texts, rhythms=texts)


def _diagnosed(database: str, member: hospital.Member) -> Record:
    """Twelve leads with their verdict and, if the leads agree on them, model-labelled beats."""
    diagnosis = hospital.diagnosis_of(member.comments)
    record = _unmarked(database, *member[:4], verdict=diagnosis.verdict)
    marks = model_labels.of_twelve_leads(member.signals, member.fs)
    return _with_marks(record, marks, diagnosis.beat_type, diagnosis.rhythm) if marks else record


def marked_records(records: Iterable[Record]) -> list[Record]:
    """The records with beat marks, and those that can be given model-labelled ones."""
    marked = []
    for each in records:
        if len(each.beats) or not (each.verdict or each.alarm):
            marked.append(each)
        elif marks := _model_labels(each):
            marked.append(_with_marks(each, marks))
    return marked


def _model_labels(record: Record) -> model_labels.Marks | None:
    if record.alarm:
        return model_labels.of_agreeing_channels(record.signals, record.alarm.pulses, record.fs)
    if record.verdict == "noisy" or len(record.leads) > 1:
        return None
    return model_labels.of_one_lead(record.signal, record.fs, record.verdict == "normal")


def _with_marks(
    record: Record, marks: model_labels.Marks, beat_type: str = "", rhythm: str = ""
) -> Record:
    symbols, types, rhythms = (np.full(len(marks.beats), n) for n in ("N", beat_type, rhythm))
    marked = replace(record, beats=marks.beats, symbols=symbols, beat_types=types, rhythms=rhythms)
    return replace(marked, unscored=runs(~marks.certain) - [0, 1])


def _bridged(record: Record) -> Record:
    if not (missing := np.isnan(record.signals)).any():
        return record
    signals = np.array([bridge_gaps(each) for each in record.signals])
    return replace(record, signals=signals, missing=missing)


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
    return next((leads.index(name) for name in ("MLII", "II") if name in leads), 0)
