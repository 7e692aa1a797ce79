"""WFDB records."""

import codecs
from pathlib import Path
from typing import Any

import numpy as np
import wfdb

from beatforge.errors import InputError
from beatforge.io.leads import Lead, Recording, candidates
from beatforge.io.recording import record_path
from beatforge.limits import check_channels, check_length

BLOCK = 1 << 21  # samples of all channels; wfdb needs several times the memory of what it returns
DIFFERENCES = "8"  # a format that can be read only from its start


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    record = str((record_path(path) or path).absolute())  # wfdb takes some names for addresses
    header = _header(record)
    names = [name or str(index) for index, name in enumerate(header.sig_name or ())]
    channel = candidates(names, lead)[0]
    if header.fs <= 0 and not fs:
        raise InputError("its header gives no sampling rate; give it with --fs")

    def frames(start: int, end: int | None) -> Any:
        try:
            return wfdb.rdrecord(record, start, end, [channel], smooth_frames=False)
        except (ValueError, IndexError) as error:
            raise InputError(f"its samples are truncated or damaged ({error})") from error

    length = header.sig_len
    if length:
        check_length(length, fs or header.fs)
    if not length or isinstance(header, wfdb.MultiRecord) or DIFFERENCES in header.fmt:
        stored = frames(0, None)
        signal = stored.e_p_signal[0]
    else:
        stored = frames(length - 1, length)  # refuses a truncated file at once
        each, step = stored.samps_per_frame[0], BLOCK // len(names)
        signal = np.empty(length * each)
        for start in range(0, length, step):
            end = min(start + step, length)
            signal[start * each : end * each] = frames(start, end).e_p_signal[0]
    rate = fs or header.fs * stored.samps_per_frame[0]
    return Recording(signal, rate, names[channel], stored.units[0] if stored.units else "")


def _header(record: str) -> Any:
    if Path(f"{record}.hea").read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise InputError("its header is in UTF-16; save it as plain ASCII text")
    try:
        header = wfdb.rdheader(record, rd_segments=True)
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"it is not a WFDB record, or its header is damaged ({error})") from error
    check_channels(header.n_sig)
    return header
