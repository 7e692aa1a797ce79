from functools import cache

import numpy as np
import pytest
from drawn_hearts import FS, arrest, draw, rhythm
from hypothesis import given
from hypothesis import strategies as st

import beatforge
from beatforge.analysis.corrections import BEAT_LABELS, MARKED, Corrections, Episode
from beatforge.analysis.recording import analyze_recording
from beatforge.analysis.release import load_release
from beatforge.analysis.signals import Leads


@cache
def analysis(has_arrest=False):
    signal = arrest(20, 26, length_s=60) if has_arrest else draw(60, rhythm(0, 60))
    return analyze_recording(load_release(), Leads.of(signal, FS))


def corrected(beats=(), episodes=(), has_arrest=False):
    times_s, labels = np.reshape(np.array(beats, object), (-1, 2)).T
    own = Corrections(times_s.astype(float), labels, tuple(Episode(*each) for each in episodes))
    return analysis(has_arrest).tabulate(own)


def kinds(summary):
    return {(each["kind"], each["source"]) for each in summary["events"]}


def test_relabelled_beats_make_events_and_say_who_labelled_them():
    beats, summary = corrected([(10, "N"), (10.05, "V"), (10.8, "V"), (30, "paced")])
    own = beats[beats["source"] == "person"]
    assert own[["label", "paced"]].to_numpy().tolist() == [["V", False], ["V", False], ["Q", True]]
    assert (summary["couplets"]["V"], summary["verdict"]) == (1, "other")
    assert summary["corrections"] == {"beats": 3, "deleted": 0, "episodes": 0}


def test_deleted_beats_leave_a_pause_and_added_ones_close_it():
    beats, summary = corrected([(at, "not a beat") for at in (10, 10.8)])
    assert (summary["pauses"], beats["rr_ms"].max()) == (1, pytest.approx(2400, abs=10))
    beats, summary = corrected([(at, "N") for at in np.arange(20.4, 26, 0.8)], has_arrest=True)
    assert (summary["events"], beats["rr_ms"].max()) == ([], pytest.approx(800, abs=10))


@pytest.mark.parametrize("kind", MARKED[:-1])
def test_a_marked_episode_is_a_persons_and_can_be_dismissed_again(kind):
    beats, summary = corrected(episodes=[(20.1, 40.1, kind)])
    assert (kind, "person") in kinds(summary)
    assert summary["verdict"] == ("af" if kind == "atrial fibrillation" else "other")
    inside = beats[beats["time_s"].between(20.1, 40.1)]
    wanted = {"atrial fibrillation": {("N", "AFIB")}, "ventricular tachycardia": {("V", "VT")}}
    assert set(zip(inside["label"], inside["rhythm"], strict=True)) == wanted.get(kind, set())
    _, summary = corrected(episodes=[(20.1, 40.1, kind), (19, 41, f"not {kind}")])
    assert kind not in dict(kinds(summary))


def test_a_dismissed_asystole_is_unusable_time_and_enters_no_rate():
    (event,) = (n for n in corrected(has_arrest=True)[1]["events"] if n["kind"] == "asystole")
    _, summary = corrected([], [(event["start_s"], event["end_s"], "not asystole")], True)
    assert (summary["events"], [n["reason"] for n in summary["unusable"]]) == ([], ["marked"])
    assert summary["heart_rate_bpm"] == pytest.approx(75, abs=0.1)


TIMES_S = st.floats(0, 61)


@given(
    st.lists(st.tuples(TIMES_S, st.sampled_from(BEAT_LABELS)), max_size=6),
    st.lists(
        st.tuples(TIMES_S, st.floats(0.01, 30), st.sampled_from(MARKED), st.booleans()), max_size=4
    ),
)
def test_any_corrections_give_a_sound_result(beats, episodes):
    episodes = [(at, at + s, "not " * dismissed + kind) for at, s, kind, dismissed in episodes]
    table, summary = corrected(beats, episodes, has_arrest=True)
    assert (np.diff(table["sample"]) > 0).all()
    assert table["sample"].between(0, 60 * FS - 1).all()
    edges_s = [each[key] for each in summary["unusable"] for key in ("start_s", "end_s")]
    assert edges_s == sorted(edges_s)
    assert 0 <= summary["usable_s"] <= 60


def test_groups_are_few_hold_one_label_and_begin_with_the_most_doubtful(ecg):
    beats = beatforge.analyze(ecg(600, FS)[0], FS).beats
    groups = beats.groupby("group")
    assert 3 <= len(groups) == beats["group"].max() + 1 <= 30
    assert (groups["label"].nunique() == 1).all()
    assert groups["confidence"].mean().is_monotonic_increasing


def test_beats_of_another_shape_get_other_groups():
    symbols = np.resize([*"NNNNNNL"], 150)
    beats = beatforge.analyze(
        draw(121, zip(0.4 + 0.8 * np.arange(150), symbols, strict=True)), FS
    ).beats
    assert not set(beats["group"][symbols == "L"]) & set(beats["group"][symbols == "N"])


def test_a_low_sampling_rate_gets_a_warning(ecg):
    with pytest.warns(UserWarning, match="under 100 Hz many S beats are missed"):
        beatforge.analyze(ecg(20, 50)[0], 50)
