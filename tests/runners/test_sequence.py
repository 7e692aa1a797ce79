import json
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beatforge
from beatforge.analysis.release import SHIPPED
from beatforge.pipeline.data.simulator.heart import simulate
from beatforge.runners.beat_rows import describe_beats

FS = 360
COLUMNS = [
    *["sample", "time_s", "rr_ms", "label", "confidence"],
    *["p_on", "p_peak", "p_off", "qrs_on", "qrs_off", "t_on", "t_peak", "t_off"],
    *["pr_ms", "qrs_ms", "qt_ms", "qtc_ms", "rhythm", "quality", "paced", "group", "source"],
]


def heart(duration_s, fs=FS, seed=0, usual="N"):
    ecg = simulate(duration_s, fs, np.random.default_rng(seed), usual=usual)
    symbols, rhythms = np.array([(beat.symbol, beat.rhythm) for beat in ecg.beats]).T
    return ecg.signals[0], symbols, rhythms


@pytest.mark.parametrize("fs", [100, 360, 512.508])
def test_normal_atrial_and_ventricular_beats_are_told_apart_in_sinus_rhythm(fs, monkeypatch):
    monkeypatch.setattr("beatforge.pipeline.data.simulator.heart.EPISODE_S", (1000, 1000))
    signal, symbols, _ = heart(400, fs)
    labels = beatforge.analyze(signal, fs).beats["label"].to_numpy()
    for symbol, label in {"N": "N", "A": "S", "V": "V"}.items():
        assert (labels[symbols == symbol] == label).mean() > 0.9


@pytest.mark.parametrize("fs", [100, 360])
def test_fibrillation_is_not_supraventricular(fs):
    signal, _, rhythms = heart(400, fs)
    labels = beatforge.analyze(signal, fs).beats["label"].to_numpy()
    assert (labels[rhythms == "(AFIB"] == "S").mean() < 0.1


@pytest.mark.parametrize("usual", ["L", "R"])
def test_bundle_branch_block_is_not_ventricular(usual):
    ecg = simulate(120, FS, np.random.default_rng(0), usual=usual)
    blocked = pd.DataFrame({"time_s": [each.time_s for each in ecg.beats if each.symbol == usual]})
    found = beatforge.analyze(ecg.signals[0], FS).beats
    labels = pd.merge_asof(blocked, found, "time_s", direction="nearest", tolerance=0.05)["label"]
    assert labels.notna().all()
    assert "V" not in set(labels.dropna())


@given(st.integers(-12, 12), st.sampled_from([-1, 1]), st.floats(-1e3, 1e3), st.integers(0, 9))
def test_gain_polarity_and_offset_change_no_label(exponent, sign, offset, seed):
    signal, *_ = heart(20, seed=seed)
    changed = beatforge.analyze(sign * 10.0**exponent * (signal + offset), FS).beats
    assert changed["label"].tolist() == beatforge.analyze(signal, FS).beats["label"].tolist()


@pytest.mark.parametrize("count", [0, 1, 2, 3])
def test_the_fewest_beats_give_a_valid_table(ecg, count):
    signal, beats = ecg()
    strip = np.zeros(5 * FS)
    if count:
        piece = signal[beats[0] - FS // 3 : beats[count - 1] + FS // 3]
        strip = np.pad(piece, FS // 2, mode="edge")
    result = beatforge.analyze(strip, FS)
    assert list(result.beats) == COLUMNS
    assert result.beats.dtypes.equals(beatforge.analyze(signal, FS).beats.dtypes)
    assert len(result.beats) == count == sum(result.summary["beats_by_label"].values())
    assert result.beats["confidence"].between(0.2, 1).all()


@pytest.mark.parametrize("fill", [np.nan, 5])
def test_a_gap_or_saturation_is_not_a_pause(ecg, fill):
    signal, beats = ecg(120, seed=1)
    whole = beatforge.analyze(signal, FS)
    start, end = (beats[[30, 90]] + beats[[31, 91]]) // 2
    signal[start:end] = fill
    result = beatforge.analyze(signal, FS)
    assert result.beats.index[result.beats["rr_ms"].isna()].tolist() == [0, 31]
    assert result.summary["heart_rate_bpm"] == pytest.approx(
        whole.summary["heart_rate_bpm"], rel=0.05
    )
    assert result.beats["label"][:31].tolist() == whole.beats["label"][:31].tolist()


@pytest.mark.parametrize("hz", [50, 60])
def test_hum_several_times_the_qrs_changes_few_labels(hz):
    signal, *_ = heart(200)
    hum = 5 * np.sin(2 * np.pi * hz * np.arange(len(signal)) / FS + 1)
    clean, humming = (beatforge.analyze(each, FS).beats for each in (signal, signal + hum))
    both = pd.merge_asof(clean, humming, on="sample", direction="nearest", tolerance=5)
    assert (both["label_x"] != both["label_y"]).mean() < 0.03


@given(st.lists(st.integers(0, 3599), min_size=1, max_size=40, unique=True), st.integers(0, 3600))
def test_features_are_finite_wherever_the_marks_are(ecg, marks, flat_from):
    signal, _ = ecg(10)
    signal[flat_from:] = 0
    assert np.isfinite(describe_beats(signal, FS, np.sort(marks))).all()


def test_a_release_of_a_detector_alone_gives_bare_beats(ecg, tmp_path):
    release = shutil.copytree(SHIPPED, tmp_path / "release")
    manifest = json.loads((release / "manifest.json").read_text())
    for role in ("classifier", "delineator"):
        del manifest["roles"][role], manifest["models"][role]
    (release / "manifest.json").write_text(json.dumps(manifest))
    signal, beats = ecg()
    table = beatforge.analyze(signal, FS, release).beats
    assert len(table) == len(beats)
    assert table[COLUMNS[3:-2]].isna().all(axis=None)
