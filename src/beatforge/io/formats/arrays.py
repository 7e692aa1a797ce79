"""NumPy files, and the variables of any file of named arrays. No pickle is ever loaded."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from beatforge.errors import InputError
from beatforge.io.bounds import check_zip
from beatforge.io.intervals import FEWEST
from beatforge.io.leads import Lead, Recording
from beatforge.io.tables.columns import Column, Table, to_recording
from beatforge.io.tables.preamble import notes_of_fields
from beatforge.limits import check_channels

LABELS = re.compile(r"labels?|titles|leads|channels|(ch|chan|channel|lead|sig)_?names", re.I)
REAL = "iuf"  # kinds of dtype

Variables = dict[str, np.ndarray]


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    if zipfile.is_zipfile(path):
        check_zip(path)
    stored = np.load(path, mmap_mode="r")  # mapping checks the size that the header claims
    if not isinstance(stored, np.ndarray):
        with stored:
            stored = dict(stored)
    return read_variables(dict(flatten("", stored)), lead, fs)


def read_variables(variables: Variables, lead: Lead, fs: float | None) -> Recording:
    numbers = {name: each for name, each in variables.items() if each.dtype.kind in REAL}
    length = max((max(each.shape, default=0) for each in numbers.values()), default=0)
    if length < FEWEST:
        raise InputError("it holds no array of real numbers that is long enough for an ECG")
    columns: list[Column] = []
    for name, values in numbers.items():
        if length in values.shape:
            if values.ndim > 2:
                raise InputError(f"its array has shape {values.shape}; save samples by channels")
            rows = np.atleast_2d(values.T if values.shape[0] == length else values)
            check_channels(len(columns) + len(rows))
            columns += _named(name, rows, variables)
    fields = {name: each.item() for name, each in variables.items() if not each.ndim}
    return to_recording(Table(columns, notes_of_fields(fields)), lead, fs)


def texts(variables: Variables, pattern: re.Pattern[str] | str, count: int) -> list[str]:
    """The first variable with such a name that holds `count` texts; else as many empty ones."""
    for name, each in variables.items():
        if re.fullmatch(pattern, name) and each.dtype.kind == "U" and each.size == count:
            return [text.strip("\0 ") for text in each.ravel().tolist()]
    return [""] * count


def flatten(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """Every array, with the fields of structures taken out under their own names."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    if isinstance(value, dict):
        for field in value:
            yield from flatten(field, value[field])
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype.kind == "O"):
        cells = value if isinstance(value, list) else value.ravel()
        if all(isinstance(each, str) for each in cells):
            yield name, np.squeeze(np.asarray(cells, str))
    elif isinstance(value, np.ndarray | np.number | int | float | str):
        yield name, np.squeeze(value)


def _named(name: str, rows: np.ndarray, variables: Variables) -> Iterator[Column]:
    labels, units = (texts(variables, each, len(rows)) for each in (LABELS, "units"))
    for index, (row, label, unit) in enumerate(zip(rows, labels, units, strict=True)):
        own = label or (f"{name} {index}" if name and len(rows) > 1 else name)
        yield Column(own, row, unit=unit)
