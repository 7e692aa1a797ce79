"""The beats that a classifier learns from: labelled, split by patient or by beat, and balanced."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.analysis.classification import NOT_A_BEAT
from beatforge.analysis.qvat import Qvat
from beatforge.errors import InputError
from beatforge.pipeline.config import ByBeat, ClassifierModel, Job, NonQrs, SpectrogramModel
from beatforge.pipeline.data.balancing import balance
from beatforge.pipeline.data.noise import banks_for
from beatforge.pipeline.data.own import require_classes
from beatforge.pipeline.data.records import Record, load_split
from beatforge.pipeline.evaluation.matching import compare

UNLABELLED = -1


@dataclass(frozen=True)
class Beats:
    records: list[Record]
    table: pd.DataFrame  # record (an index into `records`), time_s, target and weight


def targets(record: Record, model: ClassifierModel) -> np.ndarray:
    """The index of each beat's class, or UNLABELLED where the model has none for its type."""
    found = np.full(len(record.beats), UNLABELLED)
    for index, symbols in enumerate(model.classes.values()):
        found[np.isin(record.beat_types, list(symbols))] = index
    return found


def load_beats(data: Path, job: Job, split: str) -> Beats:
    """One split. Only training beats are balanced, unless `by_beat.balance_first` is set."""
    model, rng = job.model, np.random.default_rng(job.seed)
    assert isinstance(model, ClassifierModel)
    records = load_split(data, job, "all" if model.by_beat else split)
    if job.data.own and split == "train":
        require_classes(job, {symbol for record in records for symbol in record.beat_types})
    non_qrs = model.non_qrs if isinstance(model, SpectrogramModel) else None
    if non_qrs:
        records += _noisy_copies(data, job, split, records, non_qrs)
    tables = [_tabulate(record, model, non_qrs) for record in records]
    table = pd.concat(each.assign(record=index, weight=1.0) for index, each in enumerate(tables))

    balance_first = bool(model.by_beat and model.by_beat.balance_first)
    if balance_first:
        table = balance(table, model.balancing, rng)
    if model.by_beat:
        table = _split_by_beat(table, model.by_beat, split, rng)
    if table.empty:
        raise InputError(f"{job.name}: the {split} records hold no beat of its classes")
    if split == "train" and not balance_first:
        table = balance(table, model.balancing, rng)
    return Beats(records, table.reset_index(drop=True))


def _tabulate(record: Record, model: ClassifierModel, non_qrs: NonQrs | None) -> pd.DataFrame:
    samples, classes = record.beats, targets(record, model)
    if non_qrs:
        found = Qvat(non_qrs.k)(record.signal, record.fs)
        false = found[compare(record, found).extra]
        samples = np.append(samples, false)
        classes = np.append(classes, np.full(len(false), list(model.classes).index(NOT_A_BEAT)))
    return pd.DataFrame({"time_s": samples / record.fs, "target": classes})[classes != UNLABELLED]


def _noisy_copies(
    data: Path, job: Job, split: str, records: list[Record], settings: NonQrs
) -> list[Record]:
    """Clean records give QVAT too few false detections to learn from."""
    banks = banks_for(records, data, job.data, split)
    return [banks[each.fs].stress(each, settings.snr_db, "em") for each in records]


def _split_by_beat(
    table: pd.DataFrame, shares: ByBeat, split: str, rng: np.random.Generator
) -> pd.DataFrame:
    """Deal each class out at random, so every patient is on every side."""
    shuffled = table.sample(frac=1, random_state=rng, ignore_index=True)
    classes = shuffled.groupby("target")["target"]
    place = classes.cumcount() / classes.transform("size")
    edges = {"test": (0, shares.test), "validation": (shares.test, shares.test + shares.validation)}
    low, high = edges.get(split, (shares.test + shares.validation, 1))
    return shuffled[(place >= low) & (place < high)]
