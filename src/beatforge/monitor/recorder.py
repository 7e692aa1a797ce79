"""Saving live samples as a WFDB record."""

import re
from datetime import datetime
from itertools import count
from pathlib import Path

import numpy as np

from beatforge.io.atomic import write_atomically

MISSING, LARGEST = -(2**31), 2**31 - 1  # in WFDB's format 32
USUAL_SIZE = 1e6  # of a large sample, as stored; the rest of the range is headroom
FINEST_GAIN, NEARLY_FULL = 1e9, 2e7
SHOWN = "_shown"  # ends the name of a record that holds only what was on the screen
NAME = re.compile(rf"ecg_\d{{8}}_\d{{6}}(_\d+)?({SHOWN})?")


def latest_record(folder: Path) -> Path | None:
    """Of those that the Record button made."""
    headers = [
        n for n in folder.glob("ecg_*.hea") if NAME.fullmatch(n.stem) and SHOWN not in n.stem
    ]
    return max((each.with_suffix("") for each in headers), default=None)


class Recorder:
    """Samples go straight to disk under a header with no length, so a crash loses none."""

    def __init__(self, folder: Path, fs: float, unit: str, ending: str = "") -> None:
        folder.mkdir(parents=True, exist_ok=True)
        stamp = f"ecg_{datetime.now():%Y%m%d_%H%M%S}"
        paths = (folder / (f"{stamp}_{n}{ending}" if n > 1 else stamp + ending) for n in count(1))
        self.path = next(path for path in paths if not path.with_suffix(".dat").exists())
        self.file = self.path.with_suffix(".dat").open("xb", buffering=0)
        self.fs, self.gain, self.length, self.first, self.total = fs, FINEST_GAIN, 0, 0, 0
        self.unit = unit if unit.isascii() and unit.isalpha() else "adu"
        self._write_header()

    def add(self, samples: np.ndarray, recent: np.ndarray) -> None:
        """The gain falls if the `recent` samples, with these, need it, but not for an outlier."""
        if (np.abs(samples) * self.gain > NEARLY_FULL).any():
            size = np.nanquantile(np.abs(recent), 0.95)
            if size * self.gain > NEARLY_FULL:
                self._rewrite(10.0 ** np.ceil(np.log10(USUAL_SIZE / size)))
        self.file.write(self._stored(samples))

    def close(self) -> None:
        self.file.close()
        self._write_header(f" {self.length}")

    def _stored(self, samples: np.ndarray) -> bytes:
        stored = np.nan_to_num(np.rint(samples * self.gain).clip(-LARGEST, LARGEST), nan=MISSING)
        self.first = self.first if self.length else int(stored[:1].sum())
        self.length, self.total = self.length + len(stored), self.total + int(stored.sum())
        return stored.astype("<i4").tobytes()

    def _rewrite(self, gain: float) -> None:
        stored = np.fromfile(data := self.path.with_suffix(".dat"), "<i4")
        samples = np.where(stored == MISSING, np.nan, stored / self.gain)
        self.file.close()
        self.gain, self.length, self.total = gain, 0, 0
        write_atomically(data, self._stored(samples))
        self._write_header()
        self.file = data.open("ab", buffering=0)

    def _write_header(self, length: str = "") -> None:
        name, gain = self.path.name, np.format_float_positional(self.gain, trim="-")
        checksum = (self.total + 2**15) % 2**16 - 2**15
        signal = f"{name}.dat 32 {gain}(0)/{self.unit} 32 0 {self.first} {checksum} 0 ECG"
        write_atomically(self.path.with_suffix(".hea"), f"{name} 1 {self.fs!r}{length}\n{signal}\n")
