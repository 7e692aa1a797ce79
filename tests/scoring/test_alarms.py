import pandas as pd
import pytest

from beatforge.scoring.alarms import is_raised, summarise


@pytest.mark.parametrize(
    ("alarm", "kind", "end_s", "raised"),
    [
        ("asystole", "asystole", 286, True),
        ("asystole", "asystole", 285.9, False),
        ("extreme bradycardia", "asystole", 300, True),
        ("asystole", "extreme bradycardia", 300, False),
        ("ventricular tachycardia", "ventricular fibrillation", 300, True),
        ("ventricular fibrillation", "ventricular tachycardia", 300, False),
    ],
)
def test_an_alarm_needs_a_recent_event_of_its_kind_or_a_graver_one(alarm, kind, end_s, raised):
    assert is_raised(alarm, [{"kind": kind, "start_s": 280, "end_s": end_s}], 300) == raised


def test_a_missed_alarm_costs_five_false_ones():
    columns = {"true": [1, 1, 0, 0, 0, 0], "raised": [1, 0, 1, 0, 0, 0]}
    scores = summarise(pd.DataFrame(columns).astype(bool).assign(kind="asystole"))
    assert [scores[n] for n in ("score", "tp", "fn", "fp", "tn")] == [40, 1, 1, 1, 3]
