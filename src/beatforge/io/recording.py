"""Reading one lead of a recording."""

import importlib
import os
from dataclasses import replace
from pathlib import Path

from beatforge.errors import InputError
from beatforge.io.leads import Lead, Recording
from beatforge.limits import check_length, check_rate

WFDB_SUFFIXES = (".hea", ".dat", ".mat")
SIGNATURES = {  # a file's first bytes, and its module in `formats`
    b"0       ": "edf",
    b"\xffBIOSEMI": "edf",
    b"\x93NUMPY": "arrays",
    b"MATLAB": "arrays",
}
SUFFIXES = {".edf": "edf", ".bdf": "edf", ".xlsx": "workbook", ".xlsm": "workbook"}
SUFFIXES |= dict.fromkeys((".npy", ".npz", ".mat"), "arrays")


def read(path: str | os.PathLike, lead: Lead = None, fs: float | None = None) -> Recording:
    """Read one lead of a WFDB, EDF, BDF, text, NumPy, MATLAB or Excel file.

    Parameters
    ----------
    path
        The file. A WFDB record is named with or without `.hea`, `.dat` or `.mat`.
    lead
        A lead's name in any letter case, or its index among the signals, from 0. By default MLII,
        else the first that is an ECG.
    fs
        The sampling rate in Hz, for a file that gives none or to use in place of the file's.

    Returns
    -------
    Recording
        `signal` (1-D, NaN in gaps), `fs` in Hz, the name of the `lead`, and its `unit`, which is
        empty if the file gives none.

    Raises
    ------
    InputError
        If the file is missing, damaged, ambiguous or too large, or has no such lead.
    """
    try:
        if fs is not None:
            check_rate(fs)
        # The libraries behind these are slow to import.
        reader = importlib.import_module(f"beatforge.io.formats.{_format_of(Path(path))}")
        recording = reader.read(Path(path), lead, fs)
        check_length(len(recording.signal), recording.fs)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        cause = f"cannot read {error.filename}: {error.strerror}" if error.filename else error
        raise InputError(f"{path}: {cause}") from error
    except MemoryError:
        raise InputError(f"{path}: it does not fit in memory; split the recording") from None
    except Exception as error:  # the libraries raise whatever a damaged file happens to cause
        raise InputError(f"{path}: it is truncated or damaged ({error})") from error
    return replace(recording, fs=float(recording.fs))


def record_path(path: str | os.PathLike) -> Path | None:
    """The WFDB record that `path` names, without a suffix; None if it names none."""
    path = Path(path)
    record = path.with_suffix("") if path.suffix in WFDB_SUFFIXES else path
    return record if Path(f"{record}.hea").is_file() else None


def _format_of(path: Path) -> str:
    if record_path(path):
        return "wfdb_record"
    if not path.is_file():
        what = "it is a folder" if path.is_dir() else "no such file"
        raise InputError(f"{what}, and there is no WFDB header {path.stem}.hea")
    with path.open("rb") as file:
        start = file.read(192)
    if not start:
        raise InputError("the file is empty")
    if b"\n" not in start or not start.isascii():  # a line of text may start like EDF
        for signature, module in SIGNATURES.items():
            if start.startswith(signature):
                return module
    return SUFFIXES.get(path.suffix.lower(), "text")
