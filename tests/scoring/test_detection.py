import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatforge.pipeline.data.records import Record
from beatforge.scoring.detection import pool, tally
from beatforge.scoring.matching import match


def score(beats, found, unscored=(), start_s=0, symbols=None):
    symbols = np.array(list(symbols or "N" * len(beats)))
    record = Record(
        "mitdb",
        "r",
        360,
        np.zeros((1, 9999)),
        ("MLII",),
        np.array(beats),
        symbols,
        np.array(unscored, int).reshape(-1, 2),
        symbols,
        np.full(len(beats), ""),
    )
    return tally(lambda *_: np.array(found, int), record, start_s)


@pytest.mark.parametrize(
    ("beats", "found", "options", "counts"),
    [
        ([1000], [1054], {}, (1, 0, 0)),  # 150 ms exactly
        ([1000], [945], {}, (0, 1, 1)),
        ([1000], [990, 1005], {}, (1, 1, 0)),
        ([1000, 1080], [1045], {}, (1, 0, 1)),
        ([1000], [], {}, (0, 0, 1)),
        ([1000, 3000], [1000, 1500, 1900], {"unscored": [(1400, 2000)]}, (1, 0, 1)),
        ([100, 730, 2000], [300, 710, 2000], {"start_s": 2}, (2, 0, 0)),
    ],
)
def test_counts(beats, found, options, counts):
    result = score(beats, found, **options)
    assert (result.tp, result.fp, result.fn) == counts


def test_pooling_sums_counts_and_times_normal_beats_only():
    tallies = [score([500, 1000], [536, 1009], symbols="VN"), score([500, 1000], [509, 2000, 3000])]
    scores = pool(tallies).scores
    assert (scores["se"], scores["ppv"], scores["f1"]) == (75, 60, 66.667)
    assert (scores["median_abs_error_samples"], scores["mean_error_ms"]) == (9, 25)


@pytest.mark.parametrize(
    ("reference", "found", "pairs"),
    [
        ([100], [90, 110], [[0, 1]]),
        ([90, 110], [100], [[1, 0]]),
        ([100, 130], [90, 110], [[0, 1]]),
        ([100, 115], [90, 110], [[0, 0], [1, 1]]),
    ],
)
def test_a_tie_goes_to_the_later_mark_as_in_bxb(reference, found, pairs):
    assert match(np.array(reference), np.array(found), 20).tolist() == pairs


@given(st.sets(st.integers(0, 999)), st.sets(st.integers(0, 999)))
def test_matches_are_one_to_one_and_within_tolerance(reference, found):
    reference, found = np.array(sorted(reference)), np.array(sorted(found))
    pairs = match(reference, found, 20)
    assert (np.diff(pairs, axis=0) > 0).all()
    assert (np.abs(reference[pairs[:, 0]] - found[pairs[:, 1]]) <= 20).all()
    assert len(match(reference, reference, 20)) == len(reference)
