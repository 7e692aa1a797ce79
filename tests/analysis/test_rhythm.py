"""What the analysis makes of the rhythm models' answers."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import wfdb
from rules_of_thumb import RULES_OF_THUMB, trusting

import beatforge
from beatforge.io.outputs import as_annotations
from beatforge.pipeline.data.simulator.heart import simulate
from beatforge.runners.labels import VERDICTS

pytestmark = pytest.mark.usefixtures("plain_rhythm_models")

FS = 250
ATRIAL, VENTRICULAR = "atrial fibrillation", "ventricular fibrillation"


def only(rhythm, length_s):
    return simulate(length_s, FS, np.random.default_rng(1), only=rhythm).signals[0]


def spans(events, kind):
    return [each[end] for each in events if each["kind"] == kind for end in ("start_s", "end_s")]


def test_atrial_fibrillation_has_an_episode_a_burden_and_no_p_waves_or_s_beats(episodes_ecg):
    result = beatforge.analyze(episodes_ecg, FS)
    start_s, end_s = spans(result.summary["events"], ATRIAL)
    assert [start_s, end_s] == pytest.approx([43, 93], abs=5)
    assert result.summary["af_burden_percent"] == pytest.approx((end_s - start_s) / 1.6, abs=1.5)
    inside = result.beats["time_s"].between(start_s - 0.01, end_s + 0.01)
    assert result.beats["rhythm"].eq("AFIB").tolist() == inside.tolist()
    assert result.beats["p_on"][inside].isna().all()
    assert "S" not in set(result.beats["label"][inside])
    assert result.summary["hrv"]["nn_count"] < sum(~inside)
    json.dumps(result.summary, allow_nan=False)


def test_ventricular_fibrillation_holds_no_beat_and_is_not_noise(episodes_ecg):
    result = beatforge.analyze(episodes_ecg, FS)
    start_s, end_s = spans(result.summary["events"], VENTRICULAR)
    assert [start_s, end_s] == pytest.approx([110, 130], abs=1.5)
    assert not result.beats["time_s"].between(start_s, end_s).any()
    assert (result.summary["unusable"], result.summary["pauses"]) == ([], 0)


def test_a_short_gap_does_not_split_an_episode_of_ventricular_fibrillation(episodes_ecg):
    signal = episodes_ecg.copy()
    signal[120 * FS : 121 * FS] = np.nan
    summary = beatforge.analyze(signal, FS).summary
    assert spans(summary["events"], VENTRICULAR) == pytest.approx([110, 130], abs=1.5)
    assert [each["reason"] for each in summary["unusable"]] == ["missing"]


@pytest.mark.filterwarnings("error")
def test_a_strip_of_ventricular_fibrillation_alone_is_no_noisy_one(episodes_ecg):
    summary = beatforge.analyze(episodes_ecg[112 * FS : 128 * FS], FS).summary
    assert (summary["beat_count"], summary["verdict"], summary["usable_s"]) == (0, "other", 16)


def test_an_untrusted_beat_is_q_and_not_v_and_a_run_of_worse_ones_is_noise(ecg, monkeypatch):
    def analysed(quality):
        def network(rows):
            logits = np.zeros((*rows.shape[:2], 7), np.float32)
            logits[..., 5:] = -9, 9
            logits[0, 32 + 20 : 32 + 60, 6] = np.log(quality / (1 - quality))
            return logits

        model = replace(RULES_OF_THUMB["rhythm"], network=network)
        monkeypatch.setitem(RULES_OF_THUMB, "rhythm", model)
        return beatforge.analyze(ecg(100, FS)[0], FS)

    good, poor, bad = map(analysed, (0.9, 0.2, 0.01))
    labels = good.beats["label"].to_numpy(str)
    assert "V" in labels[20:60]
    labels[20:60] = np.where(labels[20:60] == "N", "N", "Q")
    assert poor.beats["label"].tolist() == labels.tolist()
    assert not poor.beats["paced"].any()
    assert poor.beats["quality"][20:60].tolist() == pytest.approx([0.2] * 40)
    assert bad.beats["sample"].tolist() == good.beats["sample"].drop(range(20, 60)).tolist()
    assert [each["reason"] for each in bad.summary["unusable"]] == ["noise"]
    assert bad.beats.index[bad.beats["rr_ms"].isna()].tolist() == [0, 20]


@pytest.mark.filterwarnings("ignore:no beats")
@pytest.mark.parametrize(
    ("signal", "verdict"),
    [
        (only("(N", 30), "normal"),
        (only("(AFIB", 30), "af"),
        (np.zeros(30 * FS), "noisy"),
        (only("(N", 7.9), None),
        (only("(N", 121), None),
    ],
)
def test_only_a_recording_of_8_s_to_2_minutes_gets_a_verdict(signal, verdict):
    assert beatforge.analyze(signal, FS).summary["verdict"] == verdict


def test_a_recording_too_short_to_judge_has_no_rhythm():
    result = beatforge.analyze(only("(AFIB", 7), FS)
    assert result.beats["rhythm"].isna().all()
    assert result.summary["af_burden_percent"] is None


def test_annotations_mark_each_change_of_rhythm(episodes_ecg, tmp_path):
    result = beatforge.analyze(episodes_ecg, FS)
    (tmp_path / "a.beat").write_bytes(as_annotations(result.beats, result.summary))
    marks = wfdb.rdann(str(tmp_path / "a"), "beat")
    notes = pd.Series(marks.aux_note).replace("", None)
    assert notes.dropna().tolist() == ["(N", "(AFIB", "(N", "(VF", "(N"]
    assert [each for each in marks.symbol if each in "[]"] == ["[", "]"]
    is_beat = ~np.isin(marks.symbol, list("+[]"))
    assert marks.sample[is_beat].tolist() == result.beats["sample"].tolist()
    assert notes.ffill()[is_beat].str[1:].tolist() == result.beats["rhythm"].tolist()


def streamed(signal, size):
    stream = beatforge.Stream(FS)
    tables = [stream.push(signal[at : at + size]) for at in range(0, len(signal), size)]
    return pd.concat([*tables, stream.flush()], ignore_index=True), stream.events


def test_a_stream_finds_both_fibrillations_however_it_is_cut(episodes_ecg):
    beats, events = streamed(episodes_ecg, 997)
    assert spans(events, ATRIAL)[:2] == pytest.approx([43, 93], abs=5)
    assert spans(events, VENTRICULAR) == pytest.approx([110, 130], abs=2)
    assert set(beats["rhythm"][beats["time_s"].between(55, 85)]) == {"AFIB"}
    assert set(beats["rhythm"][beats["time_s"] < 40]) == {"N"}
    assert not beats["time_s"].between(112, 128).any()
    whole, same = streamed(episodes_ecg, len(episodes_ecg))
    assert (whole.equals(beats), same) == (True, events)


def test_a_streams_episode_is_ongoing_until_its_beats_end_and_outlives_a_flush():
    stream = beatforge.Stream(FS)
    stream.push(only("(AFIB", 30))
    assert [each["ongoing"] for each in stream.events] == [True]
    stream.push(np.full(15 * FS, np.nan))
    assert [each["ongoing"] for each in stream.events] == [False]
    stream.flush()
    stream.push(only("(AFIB", 30))
    assert [each["start_s"] > 45 for each in stream.events] == [False, True]


def test_intervals_alone_give_beats_and_episodes_and_a_long_one_is_a_gap():
    irregular = np.random.default_rng(0).uniform(450, 1100, 100)
    rr_ms = [*[800.5] * 50, *irregular, *[800] * 30, 60_000, *[800] * 20]
    result = beatforge.analyze_rr(rr_ms)
    assert result.beats["time_s"].tolist() == pytest.approx(np.cumsum([0, *rr_ms]) / 1000)
    assert list(result.beats) == list(beatforge.analyze(only("(N", 10), FS).beats)
    wanted_s = [40, 40 + irregular.sum() / 1000]
    assert spans(result.summary["events"], ATRIAL) == pytest.approx(wanted_s, abs=6)
    (gap,) = result.summary["unusable"]
    assert gap["end_s"] - gap["start_s"] == pytest.approx(60)
    assert (result.summary["pauses"], result.summary["verdict"]) == (0, None)
    json.dumps(result.summary, allow_nan=False)


@pytest.mark.parametrize(
    ("rr_ms", "message"),
    [
        ([], "rr_ms is empty"),
        ([800, -5], r"rr_ms\[1\] is negative"),
        ([800, 0], r"rr_ms\[1\] is zero"),
        ([np.nan], r"rr_ms\[0\] is not finite"),
        ([800, np.inf], r"rr_ms\[1\] is not finite"),
        ([0.8, 0.9], "not seconds"),
        ([1e300], "days"),
        ([[800, 800], [800, 800]], "one list"),
        (["a"], "one list"),
    ],
)
def test_bad_intervals_are_refused_by_name(rr_ms, message):
    with pytest.raises(beatforge.InputError, match=message):
        beatforge.analyze_rr(rr_ms)


@pytest.mark.parametrize("verdict", ["normal", "noisy"])
def test_the_verdict_changes_no_beat(ecg, monkeypatch, verdict):
    def middling(rows):
        logits = trusting(rows)
        logits[..., -1] = 0.4  # a quality of 0.6
        return logits

    rhythm, signal = replace(RULES_OF_THUMB["rhythm"], network=middling), ecg(20, FS)[0]
    monkeypatch.setitem(RULES_OF_THUMB, "rhythm", rhythm)
    monkeypatch.setitem(RULES_OF_THUMB, "strip", lambda rows: np.eye(4)[2])
    other = beatforge.analyze(signal, FS)
    assert other.summary["usable_s"] == 20
    assert "S" in set(other.beats["label"])
    monkeypatch.setitem(RULES_OF_THUMB, "strip", lambda rows: np.eye(4)[VERDICTS.index(verdict)])
    result = beatforge.analyze(signal, FS)
    assert result.beats.equals(other.beats)
    assert result.summary["events"] == other.summary["events"]


@pytest.mark.filterwarnings("ignore:no beats")
@pytest.mark.parametrize(("length_s", "usable_s"), [(20, 0), (121, 121)])
def test_beats_of_middling_quality_are_not_usable_in_a_poor_strip(
    ecg, monkeypatch, length_s, usable_s
):
    def poor(rows):
        logits = trusting(rows)
        logits[..., -1] = 0
        return logits

    monkeypatch.setitem(RULES_OF_THUMB, "rhythm", replace(RULES_OF_THUMB["rhythm"], network=poor))
    assert beatforge.analyze(ecg(length_s, FS)[0], FS).summary["usable_s"] == usable_s


@pytest.mark.parametrize("leads", [1, 2])
def test_the_rhythm_network_runs_once_for_each_lead(ecg, monkeypatch, leads):
    calls = []

    def counted(rows):
        calls.append(rows.shape)
        return trusting(rows)

    rhythm = replace(RULES_OF_THUMB["rhythm"], network=counted)
    monkeypatch.setitem(RULES_OF_THUMB, "rhythm", rhythm)
    assert beatforge.analyze(np.tile(ecg(20, FS)[0], (leads, 1)).T, FS).summary["verdict"]
    assert len(calls) == leads


def test_noise_in_one_lead_does_not_hide_ventricular_fibrillation_in_another(episodes_ecg):
    other = episodes_ecg.copy()
    other[105 * FS : 135 * FS] = np.random.default_rng(0).normal(0, 0.5, 30 * FS)
    events = beatforge.analyze(np.column_stack([other, episodes_ecg]), FS).summary["events"]
    assert spans(events, VENTRICULAR) == pytest.approx([110, 130], abs=1.5)
