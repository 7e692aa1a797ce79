"""MATLAB files, with the exports of BIOPAC and LabChart."""

import math
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat, whosmat

from beatforge.errors import InputError
from beatforge.io.bounds import check_growth
from beatforge.io.formats.arrays import Variables, flatten, read_variables, texts
from beatforge.io.leads import Channel, Lead, Recording, choose
from beatforge.io.tables.header import BETWEEN_BLOCKS_S


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    with path.open("rb") as file:
        is_hdf5 = file.read(16).startswith(b"MATLAB 7.3")
    with warnings.catch_warnings(action="ignore"):  # about variables that hold no samples
        variables = dict(flatten("", _load_hdf5(path) if is_hdf5 else _load(path)))
    if {"data", "datastart", "dataend", "samplerate"} <= variables.keys():
        return choose(_labchart_channels(variables), lead, fs)
    return read_variables(variables, lead, fs)


def _load(path: Path) -> Any:
    shapes = (shape for _, shape, _ in whosmat(path, appendmat=False))
    check_growth(sum(map(math.prod, shapes)), path.stat().st_size)
    return loadmat(path, simplify_cells=True, appendmat=False)


def _load_hdf5(path: Path) -> Any:
    import h5py
    from pymatreader import read_mat

    with h5py.File(path) as file:
        links: dict[str, Any] = {}
        file.visititems_links(links.__setitem__)
        inside = [file[name] for name, link in links.items() if isinstance(link, h5py.HardLink)]
        arrays = [each for each in inside if isinstance(each, h5py.Dataset)]
        if len(inside) < len(links) or any(each.external or each.is_virtual for each in arrays):
            raise InputError("it refers to other files, which are never opened")
        check_growth(sum(each.size or 0 for each in arrays), path.stat().st_size)
    return read_mat(path)


def _labchart_channels(variables: Variables) -> list[Channel]:
    """Cut the channels out of `data`, by the variables that have a column for each block."""
    titles = np.atleast_1d(variables.get("titles", ""))
    starts, ends, rates = (
        variables[name].reshape(len(titles), -1) for name in ("datastart", "dataend", "samplerate")
    )
    scales, offsets = (
        np.resize(variables.get(name, default), starts.shape)
        for name, default in (("scaleunits", 1), ("scaleoffset", 0))
    )

    def load(row: int) -> np.ndarray:
        if len(set(rates[row, filled := np.flatnonzero(starts[row] > 0)])) > 1:
            raise InputError("its LabChart blocks have different rates; export them one by one")
        gap, parts = np.full(round(BETWEEN_BLOCKS_S * rates[row].max()), np.nan), []
        for at in ((row, block) for block in filled):
            stored = variables["data"][int(starts[at]) - 1 : int(ends[at])]
            parts += [gap, (stored + offsets[at]) * scales[at]]
        return np.concatenate(parts[1:] or [gap])

    units = np.append(np.atleast_1d(variables.get("unittext", "")), "")
    unit_of = np.resize(variables.get("unittextmap", 0), starts.shape).max(axis=1).astype(int) - 1
    names = texts(variables, "titles", len(titles))
    return [
        Channel(name, partial(load, row), rates[row].max(), unit.strip())
        for row, (name, unit) in enumerate(zip(names, units[unit_of], strict=True))
    ]
