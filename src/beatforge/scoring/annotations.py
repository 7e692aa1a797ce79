"""The beats of a WFDB annotation file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from beatforge.analysis.annotation import Annotation
from beatforge.analysis.corrections import DELETED
from beatforge.errors import InputError
from beatforge.runners.labels import AAMI_CLASSES

CLASS_OF_SYMBOL = {symbol: name for name, symbols in AAMI_CLASSES.items() for symbol in symbols}
CLASS_OF_SYMBOL["?"] = "Q"  # a beat all the same, left unclassified
TABLE_FS = 10_000  # finer than any recording's
END_MARK = b"\0\0"


@dataclass(frozen=True)
class Annotations:
    name: str
    fs: float
    beats: np.ndarray  # in samples
    beat_types: np.ndarray  # WFDB symbols
    flutter: np.ndarray  # rows of first and last sample

    @classmethod
    def of_table(cls, own: Annotation) -> "Annotations":
        """The beats of a table of labels, whose labels stand for the symbols."""
        labels = np.array([label for _, label in own.beats if label != DELETED], str)
        beats = np.rint(own.times_s * TABLE_FS).astype(np.int64)
        return cls("", TABLE_FS, beats, labels, np.empty((0, 2)))

    @property
    def labels(self) -> np.ndarray:
        return classes_of(self.beat_types)

    @property
    def rhythms(self) -> np.ndarray:
        return np.full(len(self.beats), "")

    def is_scored(self, samples: np.ndarray) -> np.ndarray:
        return outside(self.flutter, samples)


def classes_of(symbols: np.ndarray) -> np.ndarray:
    return np.array([CLASS_OF_SYMBOL[symbol] for symbol in symbols], "U1")


def outside(spans: np.ndarray, samples: np.ndarray) -> np.ndarray:
    first, last = spans.T
    return ~((samples[:, None] >= first) & (samples[:, None] <= last)).any(axis=1)


def flutter(marks: wfdb.Annotation, length: int) -> list[tuple[int, int]]:
    """From each `[` to the next `]`, or to the end."""
    symbols = np.array(marks.symbol)
    ends = np.sort(np.append(marks.sample[symbols == "]"], length))
    return [(start, ends[ends >= start][0]) for start in marks.sample[symbols == "["]]


def read_annotations(record: Path, suffix: str, fs: float | None = None) -> Annotations:
    """Their rate is their own, else that of the header beside them, else `fs`."""
    path = Path(f"{record}.{suffix}")
    if not path.is_file():
        raise InputError(f"there is no annotation file {path}")
    damaged = InputError(f"{path} is not a WFDB annotation file, or is truncated")
    if not path.read_bytes().endswith(END_MARK):  # wfdb would read anything, as some marks
        raise damaged
    try:
        marks = wfdb.rdann(str(record.absolute()), suffix)
    except (ValueError, LookupError, TypeError):
        raise damaged from None
    if not (rate := marks.fs or fs):
        raise InputError(f"{path} gives no sampling rate, and there is no header {record}.hea")
    order = np.argsort(marks.sample, kind="stable")
    samples, symbols = marks.sample[order], np.array(marks.symbol, str)[order]
    is_beat = np.isin(symbols, list(CLASS_OF_SYMBOL))
    unscored = np.reshape(flutter(marks, np.iinfo(np.int64).max), (-1, 2))
    return Annotations(record.name, float(rate), samples[is_beat], symbols[is_beat], unscored)
