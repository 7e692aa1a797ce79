"""A simulated reviewer, who knows the reference but gives each group of beats one label."""

import numpy as np
import pandas as pd

from beatforge.runners.labels import NOT_A_BEAT
from beatforge.scoring.matching import ReferenceBeats, compare


def reviewed_labels(record: ReferenceBeats, found: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """For each beat, the commonest truth in its group, which may be `NOT_A_BEAT`."""
    compared, truth = compare(record, found), np.full(len(found), None)
    truth[compared.extra] = NOT_A_BEAT
    truth[compared.pairs[:, 1]] = record.labels[compared.pairs[:, 0]]
    counts = pd.crosstab(groups, truth)
    return counts.idxmax(axis=1).reindex(groups, fill_value=NOT_A_BEAT).to_numpy(str)
