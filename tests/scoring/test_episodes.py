import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatforge.dsp.windows import runs
from beatforge.scoring.episodes import pool, tally

NONE = np.empty((0, 2))


@given(st.lists(st.tuples(st.sampled_from(["af", "flutter", "other"]), st.booleans()), min_size=1))
def test_spans_give_what_counting_second_by_second_gives(seconds):
    truth, called = map(np.array, zip(*seconds, strict=True))
    found = tally(runs(truth == "af"), runs(called), runs(truth == "flutter"), len(truth))
    assert found.overlap_s == pytest.approx(sum(called & (truth == "af")))
    assert found.false_s == pytest.approx(sum(called & (truth == "other")))
    assert found.missed_s == pytest.approx(sum(~called & (truth == "af")))
    assert found.scored_s == sum(truth != "flutter")


def test_an_episode_counts_with_any_overlap_and_an_alarm_in_ignored_time_does_not_count():
    reference = np.array([[10, 20], [20, 30], [50, 60]])  # the first two touch, and so are one
    detected = np.array([[29, 35], [70, 75], [82, 88]])
    scores = tally(reference, detected, np.array([[80, 90]]), 3610).scores
    assert (scores["episodes"], scores["episode_se"], scores["episode_ppv"]) == (2, 50, 50)
    assert (scores["false_alarms"], scores["false_alarms_per_day"]) == (1, 24)


def test_records_are_pooled_by_their_time():
    long, short = np.array([[0, 90]]), np.array([[0, 10]])
    assert pool([tally(long, long, NONE, 90), tally(short, NONE, NONE, 10)]).scores["se"] == 90
