"""The tables of beats that classifiers learn from: reading, splitting and balancing them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import Balancing, ByBeat, ClassifierModel
from beatforge.pipeline.config.sets import BalancedBeats, BeatTable
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import Record, load_records

TABLE = "beats.csv"
UNSPLIT = "all"  # the split of beats that are to be balanced before they are split


@dataclass(frozen=True)
class Beats:
    records: list[Record]
    table: pd.DataFrame  # record (an index into `records`), time_s, target and weight


def read_table(folder: Path) -> pd.DataFrame:
    texts = dict.fromkeys(("database", "record", "label"), str)
    exact = dict.fromkeys(("time_s", "weight"), float)  # pandas' own parser may lose the last bit
    return pd.read_csv(folder / TABLE, dtype=texts, converters=exact, keep_default_na=False)


def write_beats(folder: Path, table: pd.DataFrame) -> None:
    stored = table.drop(columns="target", errors="ignore")
    write_atomically(folder / TABLE, stored.to_csv(index=False))


def with_targets(table: pd.DataFrame, classes: Iterable[str]) -> pd.DataFrame:
    """Add the column `target`, the index of each beat's class."""
    return table.assign(target=table["label"].map({name: i for i, name in enumerate(classes)}))


def table_records(data: Path, beats: BeatTable, split: str) -> dict[tuple[str, str, bool], Record]:
    """The records of a split, keyed by database, name and whether it is a noisy copy."""
    clean = load_records(data, beats.records[split])
    noisy = noisy_records(data, beats.noisy[split], clean) if beats.noisy else ()
    copies = {(each.database, each.name, True): each for each in noisy}
    return {(each.database, each.name, False): each for each in clean} | copies


def load_beats(data: Path, job: Job, split: str) -> Beats:
    """One split, as it is after balancing."""
    balanced = BalancedBeats.of(job)
    records = table_records(data, balanced.table, UNSPLIT if balanced.table.by_beat else split)
    if split == "train" and set(job.data.own) & set(job.model.databases):
        require_classes(job, {symbol for each in records.values() for symbol in each.beat_types})
    table = with_targets(read_table(balanced.folder(data)), balanced.table.classes)
    table = table[table["split"] == split].reset_index(drop=True)
    if table.empty:
        raise InputError(f"{job.name}: the {split} records hold no beat of its classes")
    keys = pd.MultiIndex.from_frame(table[["database", "record", "noisy"]])
    table["record"] = pd.MultiIndex.from_tuples(records).get_indexer(keys)
    return Beats(list(records.values()), table[["record", "time_s", "target", "weight"]])


def require_classes(job: Job, symbols: Iterable[str]) -> None:
    """Refuse training records that lack a class, which a classifier would then unlearn."""
    classes = job.model.classes if isinstance(job.model, ClassifierModel) else {}
    if absent := [name for name, own in classes.items() if own and not set(own) & set(symbols)]:
        raise InputError(
            f"models.{job.name}: its training records have no beat of class {', '.join(absent)}; "
            "add records that have, or add mitdb to its databases"
        )


def balance(beats: pd.DataFrame, settings: Balancing, rng: np.random.Generator) -> pd.DataFrame:
    """Drop, copy or weight rows of `beats`, which has record, time_s, target and weight."""
    classes = [rows for _, rows in beats.groupby("target")]
    if settings.method == "none" or beats.empty:
        return beats
    if settings.method == "weighted":
        return pd.concat(rows.assign(weight=len(rows) ** -settings.power) for rows in classes)
    size = settings.per_class or min(map(len, classes))
    if settings.keep == "first":
        kept = [rows.sort_values(["record", "time_s"]).head(size) for rows in classes]
    else:
        kept = [rows.sample(min(size, len(rows)), random_state=rng) for rows in classes]
    if settings.method == "time_shift":
        kept += [_shifted(rows, size - len(rows), settings.shift_s, rng) for rows in kept]
    return pd.concat(kept, ignore_index=True)


def _shifted(rows: pd.DataFrame, count: int, shift_s: float, rng: Generator) -> pd.DataFrame:
    copies = rows.iloc[np.arange(count) % len(rows)]
    return copies.assign(time_s=copies["time_s"] + rng.uniform(-shift_s, shift_s, count))


def split_by_beat(table: pd.DataFrame, shares: ByBeat, rng: np.random.Generator) -> pd.DataFrame:
    """Shuffle, and divide each class between the splits, so every patient is in each."""
    shuffled = table.sample(frac=1, random_state=rng, ignore_index=True)
    classes = shuffled.groupby("label")["label"]
    place = classes.cumcount() / classes.transform("size")
    before = [place < shares.test, place < shares.test + shares.validation]
    return shuffled.assign(split=np.select(before, ["test", "validation"], "train"))
