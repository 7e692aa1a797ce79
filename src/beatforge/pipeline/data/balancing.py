"""Evening out the classes of a table of beats, and splitting it by beat as the papers do."""

import numpy as np
import pandas as pd

from beatforge.pipeline.config.models import Balancing, ByBeat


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


def _shifted(
    rows: pd.DataFrame, count: int, shift_s: float, rng: np.random.Generator
) -> pd.DataFrame:
    copies = rows.iloc[np.arange(count) % len(rows)]
    return copies.assign(time_s=copies["time_s"] + rng.uniform(-shift_s, shift_s, count))


def split_by_beat(table: pd.DataFrame, shares: ByBeat, rng: np.random.Generator) -> pd.DataFrame:
    """Shuffle, and divide each class between the splits, so every patient is in each."""
    shuffled = table.sample(frac=1, random_state=rng, ignore_index=True)
    classes = shuffled.groupby("label")["label"]
    place = classes.cumcount() / classes.transform("size")
    before = [place < shares.test, place < shares.test + shares.validation]
    return shuffled.assign(split=np.select(before, ["test", "validation"], "train"))
