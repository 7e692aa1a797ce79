"""EDF, EDF+ and BDF files."""

import warnings
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from beatforge.errors import InputError
from beatforge.io.bounds import check_gaps
from beatforge.io.leads import Channel, Lead, Recording, choose
from beatforge.limits import check_channels, check_length

HEADER = 256  # bytes for the file, and as many for each channel
UNKNOWN = -1  # the count of data records in a file that is still being written


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    is_bdf = _check_header(path)
    with warnings.catch_warnings(action="ignore"):  # they quote the header
        reader = edfio.read_bdf if is_bdf else edfio.read_edf
        stored: Any = reader(path, header_encoding="latin-1")
        try:
            start = datetime.combine(stored.startdate, stored.starttime)
        except ValueError:  # also where the date is withheld
            start = None
    onsets_s = _onsets_s(path, 2 + is_bdf) if stored.reserved[3:5] == "+D" else None

    def load(signal: Any) -> np.ndarray:
        size, rate = signal.samples_per_data_record, signal.sampling_frequency
        check_length(stored.num_data_records * size, fs or rate)
        if onsets_s is None:
            return signal.data.copy()
        firsts = np.rint((onsets_s - onsets_s[0]) * rate)
        if (np.diff(firsts) < size - 1).any():
            raise InputError("its data records overlap in time, so it is damaged")
        check_length(int(firsts[-1]) + size, rate)
        check_gaps(firsts, rate, size)
        spread = np.full(int(firsts[-1]) + size, np.nan)
        spread[firsts.astype(np.int64)[:, None] + np.arange(size)] = signal.data.reshape(-1, size)
        return spread

    channels = [
        Channel(s.label.strip(), partial(load, s), s.sampling_frequency, s.physical_dimension)
        for s in stored.signals
    ]
    return choose(channels, lead, fs, start)


def _onsets_s(path: Path, width: int) -> np.ndarray:
    """When each data record of an EDF+D file begins. edfio does not give these."""
    content = np.memmap(path, mode="r")
    count = int(bytes(content[252:HEADER]))
    labels, sizes = content[HEADER:][: 16 * count], content[HEADER + 216 * count :][: 8 * count]
    edges = width * np.cumsum([0, *map(int, sizes.view("S8"))])
    place = [b"DF Annotations" in label for label in labels.view("S16")].index(True)
    body = content[HEADER * (count + 1) :]
    records = body[: len(body) // edges[-1] * edges[-1]].reshape(-1, edges[-1])
    notes = records[:, edges[place] : edges[place + 1]]
    return np.array([float(bytes(each).partition(b"\x14")[0]) for each in notes])


def _check_header(path: Path) -> bool:
    """Refuse a truncated file, of which edfio only warns. Return whether it is BDF."""
    with path.open("rb") as file:
        header = file.read(HEADER)
        try:
            records, channels = int(header[236:244]), int(header[252:256])
            check_channels(channels - 1)  # one may hold annotations
            file.seek(HEADER + 216 * channels)
            samples = sum(int(file.read(8)) for _ in range(channels))
        except InputError:
            raise
        except ValueError:
            raise InputError("it is not an EDF or BDF file, or its header is truncated") from None
    is_bdf = header[0] == 0xFF
    held = (path.stat().st_size - HEADER * (channels + 1)) // max(samples * (2 + is_bdf), 1)
    if records != UNKNOWN and held < records:
        raise InputError(f"it is truncated: it holds {held:,} of its {records:,} data records")
    return is_bdf
