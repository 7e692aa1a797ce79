"""NumPy and MATLAB files. No pickle is ever loaded."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from beatforge.errors import InputError
from beatforge.io.leads import Lead, Recording
from beatforge.io.tables.columns import Column, Table, to_recording
from beatforge.limits import MIN_FS, check_channels

RATE = re.compile(r"fs|f_s|sf|sr|srate|sfreq|sampl\w*(rate|freq\w*)(_hz)?", re.IGNORECASE)
REAL = "iuf"  # kinds of dtype


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    variables = [(n, np.squeeze(v)) for n, v in _flatten("", _load(path)) if v.dtype.kind in REAL]
    notes = [f"fs {v} Hz" for n, v in variables if not v.ndim and RATE.fullmatch(n)]
    length = max((max(values.shape, default=0) for _, values in variables), default=0)
    if length < MIN_FS:
        raise InputError("it holds no array of real numbers that is long enough for an ECG")
    columns: list[Column] = []
    for name, values in variables:
        if length in values.shape:
            if values.ndim > 2:
                raise InputError(f"its array has shape {values.shape}; save samples by channels")
            rows = np.atleast_2d(values.T if values.shape[0] == length else values)
            check_channels(len(columns) + len(rows))
            names = [f"{name} {i}" if name and len(rows) > 1 else name for i in range(len(rows))]
            columns += map(Column, names, rows)
    return to_recording(Table(columns, notes), lead, fs)


def _load(path: Path) -> Any:
    with path.open("rb") as file:
        start = file.read(16)
    if start.startswith(b"MATLAB 7.3"):
        raise InputError("it is a MATLAB 7.3 file; save it with the option -v7")
    if start.startswith(b"\x93NUMPY") or zipfile.is_zipfile(path):
        stored = np.load(path, mmap_mode="r")  # mapping checks the size that the header claims
        if isinstance(stored, np.ndarray):
            return stored
        with stored:
            return dict(stored)
    from scipy.io import loadmat  # slow to import

    return loadmat(path, simplify_cells=True, appendmat=False)


def _flatten(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """Every array, with the fields of structures taken out under their own names."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    if isinstance(value, dict):
        for field in value:
            yield from _flatten(field, value[field])
    elif isinstance(value, np.ndarray | np.number | int | float):
        yield name, np.asarray(value)
