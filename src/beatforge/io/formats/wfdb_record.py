"""WFDB records."""

import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import wfdb
from charset_normalizer import from_path

from beatforge.errors import InputError
from beatforge.io.kinds import record_path
from beatforge.io.leads import Channel, Lead, Recording, choose
from beatforge.limits import check_channels, check_length

BLOCK = 1 << 21  # samples of all channels; wfdb needs several times the memory of what it returns
NO_LENGTH = re.compile(r"\A((?:[ \t]*(?:#.*)?\r?\n)*[ \t]*(?:\S+[ \t]+){3})0(?!\S).*")
DIFFERENCES = "8"  # a format that can be read only from its start


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    # By its absolute path, since wfdb takes some names for addresses.
    with _with_plain_header((record_path(path) or path).absolute()) as record:
        header = _header(record)
        if header.fs <= 0 and not fs:
            raise InputError("its header gives no sampling rate; give it with --fs")
        check_length(header.sig_len or 0, fs or header.fs)
        parts = getattr(header, "segments", [header])
        layout = next(part for part in parts if part)  # the first of many names every signal
        fields = layout.sig_name, layout.samps_per_frame, layout.units
        described = zip(*(each or () for each in fields), strict=True)
        load = _loader(record, header)
        channels = [
            Channel(name or "", partial(load, index), header.fs * each, unit or "")
            for index, (name, each, unit) in enumerate(described)
        ]
        return choose(channels, lead, fs, header.base_datetime)


def _loader(record: str, header: Any) -> Callable[[int], np.ndarray]:
    """A short record is read in one go, since wfdb parses its header anew at each call."""
    is_short = 0 < (header.sig_len or 0) * header.n_sig <= BLOCK
    if is_short and not isinstance(header, wfdb.MultiRecord):
        with suppress(ValueError, IndexError, OSError):  # one channel may still be whole
            return wfdb.rdrecord(record, smooth_frames=False).e_p_signal.__getitem__
    return partial(_load, record, header)


def _load(record: str, header: Any, channel: int) -> np.ndarray:
    def frames(start: int, end: int | None) -> np.ndarray:
        try:
            return wfdb.rdrecord(record, start, end, [channel], smooth_frames=False).e_p_signal[0]
        except (ValueError, IndexError):
            raise InputError("its samples are truncated or damaged") from None

    length = header.sig_len
    if not length or isinstance(header, wfdb.MultiRecord) or DIFFERENCES in header.fmt:
        return frames(0, None)
    each = len(frames(length - 1, length))  # refuses a truncated file at once
    signal, step = np.empty(length * each), BLOCK // header.n_sig
    for start in range(0, length, step):
        end = min(start + step, length)
        signal[start * each : end * each] = frames(start, end)
    return signal


def _header(record: str) -> Any:
    try:
        header = wfdb.rdheader(record, rd_segments=True)
    except (ValueError, LookupError, TypeError):
        raise InputError("it is not a WFDB record, or its header is damaged") from None
    check_channels(header.n_sig)
    return header


@contextmanager
def _with_plain_header(record: Path) -> Iterator[str]:
    """Yield the record, or a copy whose header wfdb can read.

    It refuses UTF-16, and takes a length of 0 at its word, though that means unknown.
    """
    utf_16 = from_path(f"{record}.hea", cp_isolation=["utf_16"]).best()
    stated = str(utf_16) if utf_16 else Path(f"{record}.hea").read_text(errors="replace")
    text = NO_LENGTH.sub(r"\1", stated)
    if text == stated and not utf_16:
        yield str(record)
        return
    stems = {line.split()[0].partition(".")[0] for line in text.splitlines() if line.strip()}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, f"{record.name}.hea").write_text(text, "utf-8")
        for file in record.parent.iterdir():
            if file.name.partition(".")[0] in stems and not Path(folder, file.name).exists():
                Path(folder, file.name).symlink_to(file)
        yield str(Path(folder, record.name))
