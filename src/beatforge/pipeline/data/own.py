"""The user's own WFDB records: checked, and copied into the layout of the public databases."""

import hashlib
import shutil
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import wfdb
from tqdm import tqdm

from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.io.leads import Recording
from beatforge.io.recording import read
from beatforge.limits import check_rate
from beatforge.pipeline.config import ClassifierModel, Job, OwnData, Params
from beatforge.pipeline.data.fetch import RECEIPT
from beatforge.pipeline.data.records import CLASS_OF_SYMBOL
from beatforge.pipeline.data.waves import EXPERT


def check_own_data(params: Params) -> None:
    """Refuse what can be seen without reading a signal."""
    symbols = {}
    for name, own in params.data.own.items():
        for record in own.all:
            for key, suffix in {"folder": "hea", **own.annotators}.items():
                if not (path := own.path(record, suffix)).is_file():
                    raise InputError(f"data.own.{name}.{key}: there is no {path}")
            symbols[name, record] = set(_marks(own, record, own.annotator).symbol)
            if not symbols[name, record] & set(CLASS_OF_SYMBOL):
                path = own.path(record, own.annotator)
                raise InputError(f"data.own.{name}.annotator: {path} marks no beat")
    for job in map(params.job, params.models):
        if set(job.model.databases) == set(job.data.own):  # the others may not be fetched yet
            marked = [symbols[db, r] for db in job.data.own for r in job.records(db, "train")]
            require_classes(job, set().union(*marked))


def require_classes(job: Job, symbols: Iterable[str]) -> None:
    """A classifier would unlearn a class that it never meets."""
    classes = job.model.classes if isinstance(job.model, ClassifierModel) else {}
    if absent := [name for name, own in classes.items() if own and not set(own) & set(symbols)]:
        raise InputError(
            f"models.{job.name}: its training records have no beat of class {', '.join(absent)}; "
            "add records that have, or add mitdb to its databases"
        )


def source_files(own: OwnData) -> list[Path]:
    return [
        path for record in own.all for path in sorted(own.path(record).parent.glob(f"{record}.*"))
    ]


def import_records(name: str, own: OwnData, data: Path) -> None:
    """Only the chosen leads and the marks are copied, and so no comment about a patient."""
    folder, seen = data / name, dict[str, str]()
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for record in tqdm(own.all, desc=name, unit="record"):
        leads = [read(own.path(record, "hea"), lead) for lead in own.leads or (None,)]
        _write_signals(folder, record, leads)
        twin = seen.setdefault(_sha256(folder / f"{record}.dat"), record)
        if own.split_of(twin) != own.split_of(record):
            raise InputError(f"data.own.{name}: {twin} and {record} are one signal in two splits")
        for key, suffix in own.annotators.items():
            marks = _marks(own, record, suffix)
            samples = np.rint(marks.sample * (leads[0].fs / marks.fs)).astype(np.int64)
            if not len(samples) or samples[-1] > len(leads[0].signal):
                raise InputError(f"{own.path(record, suffix)} is empty, or outlasts its signal")
            rhythms = [
                n if s == "+" else "" for n, s in zip(marks.aux_note, marks.symbol, strict=True)
            ]
            wfdb.wrann(
                record, "marks", samples, marks.symbol, aux_note=rhythms, write_dir=str(folder)
            )
            (folder / f"{record}.marks").rename(
                folder / f"{record}.{EXPERT if key == 'waves' else 'atr'}"
            )
    listed = "".join(f"{_sha256(path)}  {path.name}\n" for path in sorted(folder.iterdir()))
    write_atomically(folder / RECEIPT, listed)


def _marks(own: OwnData, record: str, suffix: str) -> wfdb.Annotation:
    try:
        return wfdb.rdann(str(own.path(record).absolute()), suffix)
    except Exception as error:  # wfdb raises whatever a damaged file happens to cause
        raise InputError(f"{own.path(record, suffix)} is damaged ({error})") from error


def _write_signals(folder: Path, record: str, leads: list[Recording]) -> None:
    check_rate(leads[0].fs)
    if len({each.fs for each in leads}) > 1:
        raise InputError(f"the leads of {record} differ in rate; choose leads of one rate")
    signals = np.column_stack([each.signal - np.nanmedian(each.signal) for each in leads])
    wfdb.wrsamp(
        record,
        leads[0].fs,
        ["NU"] * len(leads),
        [f"lead{index}" for index in range(len(leads))],
        np.nan_to_num(signals / (np.nanstd(signals) or 1)),
        fmt=["16"] * len(leads),
        write_dir=str(folder),
    )


def _sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
