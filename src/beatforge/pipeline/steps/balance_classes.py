"""The `balance_classes` rule: even out the training beats, and count them before and after."""

from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.pipeline.config.sets import BalancedBeats
from beatforge.pipeline.data.beats import (
    balance,
    read_table,
    split_by_beat,
    with_targets,
    write_beats,
)
from beatforge.pipeline.results.tables import write_table


def balance_classes(balanced: BalancedBeats, data: Path) -> None:
    beats, rng = balanced.table, np.random.default_rng(balanced.seed)
    before = with_targets(read_table(beats.folder(data)), beats.classes).assign(weight=1.0)
    if beats.by_beat and beats.by_beat.balance_first:
        after = split_by_beat(balance(before, balanced.balancing, rng), beats.by_beat, rng)
    else:
        if beats.by_beat:  # go on from the draws that the split took, so that none is used twice
            split_by_beat(before, beats.by_beat, rng)
        training = before["split"] == "train"
        after = pd.concat([balance(before[training], balanced.balancing, rng), before[~training]])
    write_beats(balanced.folder(data), after)
    write_table(balanced.folder(data) / "counts.csv", _counts(before, after))


def _counts(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Count each class before and after. `share` is its part of its split's sampling weight."""
    old, new = (table.groupby(["split", "label"])["weight"] for table in (before, after))
    counts = pd.DataFrame({"before": old.size(), "after": new.size()}).fillna(0).astype(int)
    shares = new.sum() / new.sum().groupby("split").transform("sum")
    return counts.assign(share=shares).reset_index()
