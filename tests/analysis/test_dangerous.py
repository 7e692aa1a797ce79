"""The dangerous rhythms, by the shipped models on simulated hearts."""

import numpy as np
import pandas as pd
import pytest
import wfdb
from drawn_hearts import FS, arrest, draw, rhythm

import beatforge
from beatforge.analysis import blocks
from beatforge.analysis.search_back import within_runs
from beatforge.io.outputs import as_annotations
from beatforge.pipeline.tasks.standstill import LOOSE_FS, loose_leads

pytestmark = pytest.mark.filterwarnings("ignore:.*loose")

ASYSTOLE, VT = "asystole", "ventricular tachycardia"
SLOW, FAST = "extreme bradycardia", "extreme tachycardia"
DANGEROUS = {ASYSTOLE, VT, SLOW, FAST, "ventricular fibrillation"}


def offline(signal):
    return beatforge.analyze(signal, FS).summary["events"]


def streamed(signal):
    stream = beatforge.Stream(FS)
    stream.push(signal)
    stream.flush()
    return stream.events


def in_two_leads(signal):
    return offline(np.column_stack([np.zeros(len(signal)), signal]))


def dangerous(events):
    return [(n["kind"], n["start_s"], n["end_s"]) for n in events if n["kind"] in DANGEROUS]


def spans(events, kind):
    return [each[end] for each in events if each["kind"] == kind for end in ("start_s", "end_s")]


everywhere = pytest.mark.parametrize("find", [offline, streamed, in_two_leads])


@everywhere
@pytest.mark.parametrize("left", ["", "p", "spike", "dither"])
@pytest.mark.parametrize(("start_s", "end_s"), [(0, 7), (12, 19), (23, 30)])
def test_seven_seconds_without_a_qrs_are_asystole(request, find, left, start_s, end_s):
    if (find, start_s, left) == (streamed, 0, "p"):
        reason = (
            "before any QRS complex, a stream takes P waves for beats, and cannot take them back"
        )
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    first_s, last_s = spans(find(arrest(start_s, end_s, left)), ASYSTOLE)
    assert first_s == pytest.approx(start_s, abs=1)
    assert last_s == pytest.approx(min(end_s + 0.6, 30), abs=1)  # the next beat


@pytest.mark.parametrize("length_s", [10, 24, 60])
def test_hiss_that_all_leads_share_adds_up_to_no_beat(length_s):
    signal = arrest(20, 20 + length_s, length_s=100)
    with pytest.warns(UserWarning, match="may be a loose electrode"):
        beats = beatforge.analyze(np.outer(signal, [1, -1, 0.5]), FS).beats
    assert not beats["time_s"].between(20, 19.9 + length_s).any()


def test_small_true_beats_before_an_early_pause_stay():
    signal = arrest(3, 6)
    signal[: 3 * FS] *= 0.3
    assert (beatforge.detect(signal, FS) < 3 * FS).sum() == 4


@pytest.mark.parametrize("length_s", [8, 13, 70])
def test_asystole_is_a_pause_in_usable_time_and_never_normal(length_s):
    with pytest.warns(UserWarning, match="may be a loose electrode"):
        summary = beatforge.analyze(arrest(20, 20 + length_s, length_s=100), FS).summary
    assert spans(summary["events"], "pause") == spans(summary["events"], ASYSTOLE)
    assert (summary["pauses"], summary["unusable"], summary["verdict"]) == (1, [], "other")
    assert summary["verdict_reasons"][0].startswith("Asystole for")
    assert summary["verdict_reasons"][0].endswith("or a loose electrode.")


def test_a_short_pause_is_no_asystole_and_not_normal_either():
    summary = beatforge.analyze(arrest(12, 13.5), FS).summary
    assert (summary["pauses"], summary["verdict"]) == (1, "other")
    assert not spans(summary["events"], ASYSTOLE)


def test_a_flat_line_may_be_asystole():
    signal = arrest(12, 19)
    signal[12 * FS : 19 * FS] = 0
    assert spans(offline(signal), ASYSTOLE) == pytest.approx([12, 19], abs=1)
    assert spans(streamed(signal), ASYSTOLE) == pytest.approx([12, 19], abs=1)


@everywhere
@pytest.mark.parametrize("fill", [np.nan, np.random.default_rng(0).normal(0, 0.5, 7 * FS)])
def test_missing_or_noisy_time_is_no_asystole(find, fill):
    signal = arrest(12, 19)
    signal[12 * FS : 19 * FS] = fill
    assert not spans(find(signal), ASYSTOLE)


@everywhere
def test_scattered_missing_samples_and_a_lost_packet_do_not_hide_asystole(find):
    signal = arrest(12, 19)
    signal[::100] = signal[round(15.5 * FS) : round(15.7 * FS)] = np.nan
    assert spans(find(signal), ASYSTOLE) == pytest.approx([12, 19], abs=1)


def test_an_asystole_across_two_blocks_is_one(monkeypatch):
    whole = offline(signal := arrest(52, 68, length_s=120))
    monkeypatch.setattr(blocks, "BLOCK_S", 60)
    monkeypatch.setattr(blocks, "MARGIN_S", 30)
    assert spans(offline(signal), ASYSTOLE) == pytest.approx(spans(whole, ASYSTOLE), abs=0.02)


@everywhere
@pytest.mark.parametrize(
    ("bpm", "kinds"), [(32, [SLOW]), (52, []), (75, []), (120, []), (160, [FAST])]
)
def test_only_extreme_rates_are_dangerous(find, bpm, kinds):
    assert [kind for kind, *_ in dangerous(find(draw(30, rhythm(0, 30, bpm))))] == kinds


@everywhere
@pytest.mark.parametrize(("bpm", "length_s"), [(150, 2), (180, 40)])
def test_a_fast_run_of_v_beats_is_ventricular_tachycardia(find, bpm, length_s):
    end_s = 20 + length_s
    beats = rhythm(0, 20) + rhythm(19.7, end_s, bpm, "V") + rhythm(end_s + 0.4, 80)
    assert spans(find(draw(80, beats)), VT) == pytest.approx([20, end_s], abs=2.5)


def test_a_recording_that_is_all_ventricular_tachycardia_is_usable_and_its_beats_are_v():
    result = beatforge.analyze(draw(30, rhythm(0, 30, 180, "V")), FS)
    assert spans(result.summary["events"], VT) == pytest.approx([0, 30], abs=1)
    assert set(result.beats["label"]) == {"V"}
    assert (result.summary["usable_s"], result.summary["verdict"]) == (30, "other")


def test_a_lead_that_is_off_gets_no_rhythm_but_a_warning():
    for signal in list(loose_leads(np.random.default_rng(5)))[:9]:
        with pytest.warns(UserWarning, match="no beats"):
            summary = beatforge.analyze(signal, LOOSE_FS).summary
        assert {each["kind"] for each in summary["events"]} <= {"pause", ASYSTOLE}


def test_a_stream_lists_asystole_within_six_seconds_while_it_goes_on():
    stream = beatforge.Stream(FS)
    stream.push(arrest(12, 30)[: round((11.6 + 6) * FS)])
    assert [(each["kind"], each["ongoing"]) for each in stream.events] == [(ASYSTOLE, True)]


def test_intervals_alone_give_asystole_and_extreme_rates():
    result = beatforge.analyze_rr([800] * 30 + [6000] + [800] * 30 + [380] * 30)
    assert {kind for kind, *_ in dangerous(result.summary["events"])} >= {ASYSTOLE, FAST}


def test_annotations_carry_asystole_unusable_time_and_paced_beats(tmp_path):
    beats = [(at, "" if 12 < at < 19 else n) for at, n in rhythm(0, 40, symbol="/")]
    signal = draw(40, beats)
    signal[30 * FS : 33 * FS] = np.nan
    result = beatforge.analyze(signal, FS)
    result.beats.loc[:1, ["label", "paced"]] = [["Q", True], ["Q", False]]
    (tmp_path / "a.beat").write_bytes(as_annotations(result.beats, result.summary))
    marks = wfdb.rdann(str(tmp_path / "a"), "beat")
    table = pd.DataFrame(
        {n: getattr(marks, n) for n in ("sample", "symbol", "subtype", "aux_note")}
    )
    quality = table.query("symbol == '~'")[["sample", "subtype"]].to_numpy().tolist()
    assert quality == [[30 * FS, -1], [33 * FS, 0]]
    assert table.query("aux_note == '(ASYS'")["sample"].item() == pytest.approx(11.6 * FS, abs=15)
    assert table.query("symbol not in ['+', '~']")["symbol"][:2].tolist() == ["/", "Q"]


@pytest.mark.parametrize(("middle", "found"), [("V", [1.2]), ("", [])])
def test_a_beat_that_is_missed_in_a_fast_run_is_found_again_if_it_is_there(middle, found):
    times_s = np.arange(1, 6) * 0.4
    signal = draw(3, list(zip(times_s, ["V", "V", middle, "V", "V"], strict=True)))
    beats = np.rint(np.delete(times_s, 2) * FS).astype(int)
    assert within_runs(signal, FS, beats) / FS == pytest.approx(found)
