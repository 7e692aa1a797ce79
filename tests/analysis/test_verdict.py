import numpy as np
import pytest

from beatforge.analysis.verdict import judge

NORMAL, AF, OTHER, NOISY = np.eye(4) * 0.8 + 0.05


def judged(strip, *kinds, rate=70, v_beats=0):
    events = [{"kind": kind, "start_s": 1, "end_s": 3.5} for kind in kinds]
    counts = dict.fromkeys("NSVFQ", 0) | {"N": 30, "V": v_beats}
    summary = {"events": events, "beat_count": 30, "beats_by_label": counts, "heart_rate_bpm": rate}
    return judge(strip, summary)


@pytest.mark.parametrize(
    ("strip", "kinds", "verdict"),
    [
        (NORMAL, [], "normal"),
        (NORMAL, ["bradycardia"], "normal"),
        (NORMAL, ["pause"], "other"),
        (NORMAL, ["V couplet"], "other"),
        (NORMAL, ["extreme bradycardia"], "other"),
        (NOISY, ["ventricular tachycardia"], "other"),
        (NOISY, [], "noisy"),
        (AF, [], "other"),
        (OTHER, ["atrial fibrillation"], "af"),
        (AF, ["atrial fibrillation", "extreme tachycardia"], "af"),
        (AF, ["atrial fibrillation", "asystole"], "other"),
    ],
)
def test_the_verdict_agrees_with_the_events_and_has_a_reason(strip, kinds, verdict):
    found = judged(strip, *kinds)
    assert found["verdict"] == verdict
    assert found["verdict_reasons"]


def test_the_gravest_reason_comes_first():
    found = judged(OTHER, "V run", "V run", "ventricular tachycardia", rate=112, v_beats=7)
    assert found["verdict_reasons"] == [
        "Ventricular tachycardia for 2.5 s.",
        "V run 2 times, the longest for 2.5 s.",
        "7 ventricular beats.",
        "The rate is fast: 112 bpm.",
    ]
