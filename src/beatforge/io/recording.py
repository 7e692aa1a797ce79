"""Reading one lead of a recording."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from beatforge.errors import InputError

WFDB_SUFFIXES = (".hea", ".dat")


@dataclass(frozen=True)
class Recording:
    signal: np.ndarray
    fs: float
    lead: str
    unit: str


def read(
    path: str | os.PathLike, lead: str | int | None = None, fs: float | None = None
) -> Recording:
    """Read one lead of a WFDB record.

    Parameters
    ----------
    path
        The record, named with or without `.hea` or `.dat`.
    lead
        A lead's name in any letter case, or its index from 0. By default MLII, else the first.
    fs
        The sampling rate in Hz, to use in place of the one in the file.

    Returns
    -------
    Recording
        `signal` (1-D, NaN in gaps), `fs` in Hz, the name of the `lead`, and its `unit`.

    Raises
    ------
    InputError
        If the record is missing or damaged, or has no such lead.
    """
    import wfdb  # slow to import

    record = record_path(path)
    if not Path(f"{record}.hea").is_file():
        raise InputError(f"{path} is not a WFDB record: there is no {record}.hea")
    try:
        # Absolute, because wfdb takes some relative names for addresses.
        header = wfdb.rdheader(str(record.absolute()), rd_segments=True)
        leads = [name or str(index) for index, name in enumerate(header.sig_name or ())]
        channel = _choose_channel(leads, lead, path)
        stored = wfdb.rdrecord(str(record.absolute()), channels=[channel])
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot read {error.filename}: {error.strerror}") from error
    except Exception as error:  # wfdb raises whatever a damaged file happens to cause
        raise InputError(f"{path} is truncated or is not a WFDB record ({error})") from error
    rate = stored.fs if fs is None else fs
    return Recording(stored.p_signal[:, 0], float(rate), leads[channel], stored.units[0])


def record_path(path: str | os.PathLike) -> Path:
    """The path without the suffix that names one of the record's files."""
    path = Path(path)
    return path.with_suffix("") if path.suffix in WFDB_SUFFIXES else path


def default_channel(leads: Sequence[str]) -> int:
    return leads.index("MLII") if "MLII" in leads else 0


def _choose_channel(leads: list[str], lead: str | int | None, path: str | os.PathLike) -> int:
    if not leads:
        raise InputError(f"{path} holds no signal")
    if lead is None:
        return default_channel(leads)
    names = [name.casefold() for name in leads]
    if isinstance(lead, str) and lead.casefold() in names:
        return names.index(lead.casefold())
    if str(lead).isdecimal() and int(lead) < len(leads):
        return int(lead)
    raise InputError(f"{path} has no lead {lead!r}; choose from {', '.join(leads)}")
