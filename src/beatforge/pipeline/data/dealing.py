"""The papers' split by beat, which puts every patient on every side."""

import numpy as np
import pandas as pd

from beatforge.pipeline.config.models import ByBeat


def deal(table: pd.DataFrame, shares: ByBeat, rng: np.random.Generator) -> pd.DataFrame:
    """Shuffle, and give each class its shares of each split."""
    shuffled = table.sample(frac=1, random_state=rng, ignore_index=True)
    classes = shuffled.groupby("label")["label"]
    place = classes.cumcount() / classes.transform("size")
    before = [place < shares.test, place < shares.test + shares.validation]
    return shuffled.assign(split=np.select(before, ["test", "validation"], "train"))
