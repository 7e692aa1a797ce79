from types import SimpleNamespace

import numpy as np

from beatforge.scoring.reviewer import reviewed_labels


def test_each_group_gets_its_commonest_truth_or_is_deleted():
    beats, labels = 100 * np.arange(1, 6), np.array([*"NSSVN"])
    record = SimpleNamespace(fs=100, beats=beats, labels=labels, is_scored=lambda at: at >= 0)
    found, groups = np.array([100, 200, 300, 350, 400, 450, 500]), np.array([0, 0, 0, 1, 1, 1, 2])
    assert reviewed_labels(record, found, groups).tolist() == [*"SSS", *["non_qrs"] * 3, "N"]
