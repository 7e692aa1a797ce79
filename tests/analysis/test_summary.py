import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatforge.analysis.events import find_events
from beatforge.analysis.stretches import Stretch
from beatforge.analysis.summary import INTERVALS, summarise


def summary_of(rr_ms, labels=None, rhythms=None, unusable=(), episodes=(), **columns):
    """`rr_ms` is the interval before each beat but the first; NaN stands for a gap of a minute."""
    rr_ms = np.array([np.nan, *rr_ms])
    samples = np.nan_to_num(rr_ms, nan=6e4).cumsum().astype(int)
    beats = pd.DataFrame({"rr_ms": rr_ms, "sample": samples, "time_s": samples / 1000, "t_off": 1})
    beats["label"] = pd.array(list(labels or "N" * len(beats)), dtype="string")
    beats["rhythm"] = pd.array(rhythms or [None] * len(beats), dtype="string")
    beats[list(INTERVALS)] = np.where(beats[["label"] * 4] == "N", 100.0, 180.0)
    pauses = [
        Stretch(*samples[at - 1 : at + 1].tolist(), "pause") for at in np.flatnonzero(rr_ms > 2000)
    ]
    events = find_events(beats, [*episodes, *pauses], 1000)
    summary = summarise(beats.assign(**columns), 1000, 1_000_000, list(unusable), events)
    return json.loads(json.dumps(summary, allow_nan=False))


def test_variability_uses_only_intervals_between_normal_beats():
    summary = summary_of([800, 860, 500, 1100, 800, 820, np.nan, 900], "NNNVNNNNN")
    names = "nn_count", "mean_nn_ms", "sdnn_ms", "rmssd_ms", "pnn50_percent"
    assert [summary["hrv"][n] for n in names] == pytest.approx(
        [5, 836, 43.359, 44.721, 50], abs=1e-3
    )
    assert summary["heart_rate_bpm"] == pytest.approx(60_000 * 7 / 5780)


def test_couplets_and_runs_are_counted_and_none_spans_a_gap():
    summary = summary_of([800] * 16 + [np.nan, 800, 800], "NVVNVVVVNSSSNVNNVVNN")
    assert (summary["couplets"], summary["runs"]) == ({"S": 0, "V": 1}, {"S": 1, "V": 1})
    assert summary["burden_percent"] == {"S": 15, "V": 45}
    assert summary["median_qrs_ms"] == 100


def test_episodes_and_pauses_are_found_and_a_pause_is_not_the_lowest_rate():
    usual = [800] * 20
    summary = summary_of(usual + [1200] * 20 + usual + [500] * 20 + usual + [2500] + usual)
    assert [each["kind"] for each in summary["events"]] == ["bradycardia", "tachycardia", "pause"]
    assert (summary["lowest_heart_rate_bpm"], summary["highest_heart_rate_bpm"]) == (50, 120)


@pytest.mark.parametrize("rr_ms", [[1000] * 30, [600] * 30, [450, 1150] * 15])
def test_60_bpm_100_bpm_and_bigeminy_are_no_episodes(rr_ms):
    assert not summary_of(rr_ms)["events"]


@pytest.mark.parametrize(
    ("rr_ms", "labels", "beats"),
    [
        ([800, 500, 500, 500, 900], "NNVVVN", [3]),
        ([800, 500, 600, 600, 900], "NNVVVN", []),
        ([800, 500, 500, 500, 900], "NNVVNN", []),
        ([800, 500, 500, np.nan, 900], "NNVVVN", []),
    ],
)
def test_three_v_beats_at_over_100_bpm_are_ventricular_tachycardia(rr_ms, labels, beats):
    events = summary_of(rr_ms, labels)["events"]
    assert [each["beats"] for each in events if each["kind"] == "ventricular tachycardia"] == beats


@pytest.mark.parametrize(("withheld", "median_ms"), [(4, 400), (6, None)])
def test_there_is_no_median_qt_if_most_are_withheld(withheld, median_ms):
    summary = summary_of([800] * 9, qt_ms=[np.nan] * withheld + [400] * (10 - withheld))
    assert summary["median_qt_ms"] == median_ms
    assert (summary["median_qtc_ms"] is None) == (median_ms is None)


def test_a_single_beat_has_no_rate():
    summary = summary_of([])
    assert summary["heart_rate_bpm"] is summary["hrv"]["sdnn_ms"] is None


@pytest.mark.parametrize(
    ("labels", "events"),
    [
        ("NVNVNVNNN", [("V bigeminy", 5)]),
        ("NVNNVNNVN", [("V trigeminy", 7)]),
        ("VNVNVNNVNNV", [("V bigeminy", 5), ("V trigeminy", 7)]),
        ("NVNVNNNVN", []),
    ],
)
def test_three_v_beats_in_a_pattern_are_bigeminy_or_trigeminy(labels, events):
    summary = summary_of([800] * (len(labels) - 1), labels)
    assert [(each["kind"], each["beats"]) for each in summary["events"]] == events


def test_no_pattern_spans_a_gap():
    assert not summary_of([800, 800, 800, np.nan, 800], "NVNVNV")["events"]


def test_fibrillation_is_an_event_with_a_burden_and_is_left_out_of_the_variability():
    rr_ms, rhythms = [800] * 10 + [600, 1000] * 5, ["N"] * 11 + ["AFIB"] * 10
    summary = summary_of(rr_ms, rhythms=rhythms)
    (event,) = summary["events"]
    assert (event["kind"], event["beats"]) == ("atrial fibrillation", 10)
    assert event["end_s"] - event["start_s"] == pytest.approx(7.4)
    assert summary["af_burden_percent"] == pytest.approx(50)
    assert (summary["hrv"]["nn_count"], summary["hrv"]["rmssd_ms"]) == (10, 0)
    assert summary_of(rr_ms)["af_burden_percent"] is None


def test_ventricular_fibrillation_is_usable_time_and_an_event_with_no_beats():
    episode, gap = (
        Stretch(10_000, 20_000, "ventricular fibrillation"),
        Stretch(20_000, 21_000, "missing"),
    )
    summary = summary_of([800] * 5, unusable=[gap], episodes=[episode])
    assert summary["events"][0] == {
        "kind": "ventricular fibrillation",
        "start_s": 10,
        "end_s": 20,
        "beats": 0,
        "heart_rate_bpm": None,
        "source": "model",
    }
    assert [each["reason"] for each in summary["unusable"]] == ["missing"]
    assert summary["usable_s"] == 999


@given(st.lists(st.sampled_from([400, 800, 801, 1500, 6000, np.nan]), min_size=1, max_size=40))
def test_the_mean_rate_lies_between_the_lowest_and_the_highest(rr_ms):
    summary = summary_of([800, *rr_ms])
    rates = [summary[f"{name}heart_rate_bpm"] for name in ("lowest_", "", "highest_")]
    assert rates == sorted(rates)
