"""Copying the user's own WFDB records into the layout of the public databases."""

import hashlib
import shutil
from pathlib import Path

import numpy as np
import wfdb

from beatforge.errors import InputError
from beatforge.io.leads import Recording
from beatforge.io.recording import read
from beatforge.limits import check_rate
from beatforge.pipeline.config.data import OwnData
from beatforge.pipeline.data.receipts import RECEIPT, read_receipt, write_receipt
from beatforge.pipeline.data.waves import EXPERT
from beatforge.pipeline.data.writing import write_marks, write_signals
from beatforge.pipeline.progress import track


def import_records(name: str, own: OwnData, data: Path) -> None:
    """Only the chosen leads and the marks are copied, and so no comment about a patient."""
    folder, new, old = data / name, data / f".{name}.new", data / f".{name}.old"
    made = {RECEIPT, f"{RECEIPT}.stamp", *read_receipt(folder)}
    if others := sorted(path for path in folder.glob("*") if path.name not in made):
        raise InputError(
            f"data.own.{name}: its records are copied to {folder}, where {others[0].name} is not "
            "such a copy; give the entry another name, or move your files"
        )
    for leftover in (new, old):
        shutil.rmtree(leftover, ignore_errors=True)
    new.mkdir(parents=True)
    _copy_records(name, own, new)
    if folder.exists():
        folder.rename(old)
    new.rename(folder)
    shutil.rmtree(old, ignore_errors=True)


def _copy_records(name: str, own: OwnData, folder: Path) -> None:
    seen = dict[str, str]()
    for record in track(own.all, "record"):
        leads = [read(own.path(record, "hea"), lead) for lead in own.leads or (None,)]
        _write_signals(folder, record, leads)
        twin = seen.setdefault(_sha256(folder / f"{record}.dat"), record)
        if own.split_of(twin) != own.split_of(record):
            raise InputError(f"data.own.{name}: {twin} and {record} are one signal in two splits")
        for key, suffix in own.annotators.items():
            marks = read_marks(own, record, suffix)
            samples = np.rint(marks.sample * (leads[0].fs / marks.fs)).astype(np.int64)
            if not len(samples) or samples[-1] > len(leads[0].signal):
                raise InputError(f"{own.path(record, suffix)} is empty, or outlasts its signal")
            rhythms = [n * (s == "+") for n, s in zip(marks.aux_note, marks.symbol, strict=True)]
            annotator = EXPERT if key == "waves" else "atr"
            write_marks(folder / record, annotator, samples, marks.symbol, aux_note=rhythms)
    write_receipt(folder, {path.name: _sha256(path) for path in sorted(folder.iterdir())})


def read_marks(own: OwnData, record: str, suffix: str) -> wfdb.Annotation:
    try:
        return wfdb.rdann(str(own.path(record).absolute()), suffix)
    except Exception as error:  # wfdb raises whatever a damaged file happens to cause
        raise InputError(f"{own.path(record, suffix)} is damaged ({error})") from error


def _write_signals(folder: Path, record: str, leads: list[Recording]) -> None:
    check_rate(leads[0].fs)
    if len({each.fs for each in leads}) > 1:
        raise InputError(f"the leads of {record} differ in rate; choose leads of one rate")
    signals = np.column_stack([each.signal - np.nanmedian(each.signal) for each in leads])
    scaled = np.nan_to_num(signals / (np.nanstd(signals) or 1))
    names = [f"lead{index}" for index in range(len(leads))]
    write_signals(folder / record, leads[0].fs, names, unit="NU", p_signal=scaled)


def _sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
