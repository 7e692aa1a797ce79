import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatforge.analysis.variability import variability


def of(nn_ms):
    return variability(nn_ms, np.nan_to_num(nn_ms, nan=800).cumsum() / 1000)


def swaying(duration_s, mean_ms, sines):
    """Intervals that follow sines, given as {hertz: amplitude in ms}."""
    nn_ms, now_s = [], 0
    while now_s < duration_s:
        nn_ms.append(mean_ms + sum(ms * np.sin(2 * np.pi * hz * now_s) for hz, ms in sines.items()))
        now_s += nn_ms[-1] / 1000
    return np.array(nn_ms)


@pytest.mark.parametrize("duration_s", [125, 300, 3600])
@pytest.mark.parametrize("mean_ms", [500, 800, 1100])
@pytest.mark.parametrize("high_hz", [0.2, 0.35])
def test_sines_give_their_power(duration_s, mean_ms, high_hz):
    hrv = of(swaying(duration_s, mean_ms, {0.1: 30, high_hz: 20}))
    assert (hrv["lf_ms2"], hrv["hf_ms2"], hrv["lf_hf"]) == pytest.approx((450, 200, 2.25), rel=0.05)


def test_lost_intervals_and_a_long_gap_barely_move_the_powers():
    nn_ms = swaying(1800, 800, {0.02: 40, 0.1: 30, 0.25: 20})
    nn_ms[::97] = nn_ms[1::97] = nn_ms[900:1100] = np.nan
    hrv = of(nn_ms)
    assert (hrv["vlf_ms2"], hrv["lf_ms2"], hrv["hf_ms2"]) == pytest.approx(
        (800, 450, 200), rel=0.05
    )


@pytest.mark.parametrize(
    ("duration_s", "missing"),
    [
        (30, "hf_ms2 dfa_alpha1 sample_entropy lf_ms2 lf_hf vlf_ms2 sdann_ms triangular_index"),
        (60, "sample_entropy lf_ms2 lf_hf vlf_ms2 sdann_ms triangular_index"),
        (120, "vlf_ms2 sdann_ms triangular_index"),
        (300, "sdann_ms triangular_index"),
        (1200, ""),
    ],
)
def test_what_a_recording_is_too_short_for_is_missing(duration_s, missing):
    hrv = of(swaying(duration_s, 800, {0.1: 30, 0.25: 20}))
    assert {name for name, value in hrv.items() if value is None} == set(missing.split())


@pytest.mark.parametrize("mean_ms", [400, 800])
@pytest.mark.parametrize("factors", [[2], [2, 2, 3], [0.4, 0.6]], ids=str)
def test_missed_and_extra_beats_are_rejected_and_counted(mean_ms, factors):
    nn_ms = swaying(300, mean_ms, {0.1: 20, 0.25: 15})
    clean = of(nn_ms)
    nn_ms[100 : 100 + len(factors)] *= factors
    hrv = of(nn_ms)
    assert hrv["rmssd_ms"] == pytest.approx(clean["rmssd_ms"], rel=0.01)
    assert hrv["artefact_percent"] == pytest.approx(100 * len(factors) / len(nn_ms))


@pytest.mark.parametrize("hz", [0.1, 0.2, 0.3])
def test_a_strong_sinus_arrhythmia_is_no_artefact(hz):
    assert of(swaying(300, 1000, {hz: 180}))["artefact_percent"] == 0


def test_white_noise_has_its_textbook_figures():
    hrv = of(np.random.default_rng(0).normal(800, 40, 20_000))
    assert (hrv["sd1_ms"], hrv["sd2_ms"]) == pytest.approx((40, 40), rel=0.02)
    assert hrv["sample_entropy"] == pytest.approx(2.185, abs=0.05)  # -ln erf(0.1)
    assert hrv["dfa_alpha1"] == pytest.approx(0.6, abs=0.05)  # over 0.5 in such small boxes
    assert hrv["triangular_index"] == pytest.approx(40 * np.sqrt(2 * np.pi) / 7.8125, rel=0.05)
    assert hrv["sdann_ms"] == pytest.approx(40 / np.sqrt(375), rel=0.25)


@given(
    st.lists(st.tuples(st.sampled_from([200, 800, 1999, np.nan]), st.integers(1, 300)), max_size=9)
)
def test_any_intervals_give_figures_that_json_can_hold(stretches):
    nn_ms = np.array([value for value, count in stretches for _ in range(count)], float)
    hrv = json.loads(json.dumps(of(nn_ms), allow_nan=False))
    kept = 1 - (hrv["artefact_percent"] or 0) / 100
    assert hrv["nn_count"] == round(kept * np.isfinite(nn_ms).sum())
