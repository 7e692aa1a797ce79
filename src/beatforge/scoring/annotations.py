"""The beats of a WFDB annotation file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from beatforge.errors import InputError
from beatforge.runners.labels import AAMI_CLASSES

CLASS_OF_SYMBOL = {symbol: name for name, symbols in AAMI_CLASSES.items() for symbol in symbols}
CLASS_OF_SYMBOL["?"] = "Q"  # a beat all the same, left unclassified
END_MARK = b"\0\0"


@dataclass(frozen=True)
class Annotations:
    name: str
    fs: float
    beats: np.ndarray  # in samples
    beat_types: np.ndarray  # WFDB symbols
    flutter: np.ndarray  # rows of first and last sample

    @property
    def labels(self) -> np.ndarray:
        return np.array([CLASS_OF_SYMBOL[symbol] for symbol in self.beat_types], "U1")

    @property
    def rhythms(self) -> np.ndarray:
        return np.full(len(self.beats), "")

    def is_scored(self, samples: np.ndarray) -> np.ndarray:
        first, last = self.flutter.T
        return ~((samples[:, None] >= first) & (samples[:, None] <= last)).any(axis=1)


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
    ends = np.append(samples[symbols == "]"], np.inf)
    flutter = [(start, ends[ends >= start][0]) for start in samples[symbols == "["]]
    return Annotations(
        record.name, float(rate), samples[is_beat], symbols[is_beat], np.reshape(flutter, (-1, 2))
    )
