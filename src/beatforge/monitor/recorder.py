"""Saving live samples as a WFDB record."""

from datetime import datetime
from itertools import count
from pathlib import Path

import numpy as np

from beatforge.io.atomic import write_atomically

MISSING, LARGEST = -(2**31), 2**31 - 1  # in WFDB's format 32
USUAL_SIZE = 1e5  # of a large sample, as stored; the rest of the range is headroom


class Recorder:
    """Samples go straight to disk under a header with no length, so a crash loses none."""

    def __init__(self, folder: Path, fs: float, unit: str, size: float) -> None:
        """`size` is a large value lately seen, or 0. It sets the gain."""
        folder.mkdir(parents=True, exist_ok=True)
        stamp = f"ecg_{datetime.now():%Y%m%d_%H%M%S}"
        paths = (folder / (f"{stamp}_{n}" if n > 1 else stamp) for n in count(1))
        self.path = next(path for path in paths if not path.with_suffix(".dat").exists())
        self.file = self.path.with_suffix(".dat").open("xb", buffering=0)
        self.fs, self.length, self.first, self.total = fs, 0, 0, 0
        self.unit = unit if unit.isascii() and unit.isalpha() else "adu"
        self.gain = 10.0 ** np.ceil(np.log10(USUAL_SIZE / (size or 100)))
        self._write_header()

    def add(self, samples: np.ndarray) -> None:
        stored = np.nan_to_num(np.rint(samples * self.gain).clip(-LARGEST, LARGEST), nan=MISSING)
        self.file.write((stored := stored.astype("<i4")).tobytes())
        self.first = self.first if self.length else int(stored[:1].sum())
        self.length += len(stored)
        self.total += int(stored.sum(dtype="i8"))

    def close(self) -> None:
        self.file.close()
        self._write_header(f" {self.length}")

    def _write_header(self, length: str = "") -> None:
        name, gain = self.path.name, np.format_float_positional(self.gain, trim="-")
        checksum = (self.total + 2**15) % 2**16 - 2**15
        signal = f"{name}.dat 32 {gain}(0)/{self.unit} 32 0 {self.first} {checksum} 0 ECG"
        write_atomically(self.path.with_suffix(".hea"), f"{name} 1 {self.fs!r}{length}\n{signal}\n")
