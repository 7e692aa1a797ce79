import numpy as np
import pandas as pd
import pytest

import beatforge
from beatforge.analysis.labelling import Inference, decide, fuse
from beatforge.analysis.outliers import without_outliers
from beatforge.pipeline.data.simulator.heart import simulate
from beatforge.runners.probabilities import Predictions

FS = 360


@pytest.fixture
def pair():
    heart = simulate(120, FS, np.random.default_rng(0), leads=2)
    return heart.signals.T.copy(), np.array([round(beat.time_s * FS) for beat in heart.beats])


def test_leads_stand_in_for_each_other(pair):
    signal, beats = pair
    signal[20 * FS : 50 * FS, 0] = np.random.default_rng(1).normal(0, 0.5, 30 * FS)
    signal[60 * FS : 90 * FS, 1] = np.nan
    result = beatforge.analyze(signal, FS)
    np.testing.assert_allclose(result.beats["sample"], beats, atol=0.05 * FS)
    assert result.summary["unusable"] == []
    assert result.beats["rr_ms"].isna().sum() == 1
    assert result.beats["label"].notna().all()
    assert list(result.beats) == list(beatforge.analyze(signal[:, 1], FS).beats)


def test_only_what_all_leads_lack_is_unusable(pair):
    signal, _ = pair
    signal[20 * FS : 50 * FS, 0] = signal[40 * FS : 70 * FS, 1] = np.nan
    result = beatforge.analyze(pd.DataFrame(signal), FS)
    assert result.summary["unusable"] == [{"start_s": 40, "end_s": 50, "reason": "missing"}]
    assert not result.beats["time_s"].between(40, 50).any()
    assert result.beats["rr_ms"].max() < 2000


@pytest.mark.parametrize("dead", [0, np.nan])
def test_a_dead_lead_changes_nothing(pair, dead):
    alone = beatforge.analyze(pair[0][:, 0], FS)
    joined = beatforge.analyze(np.column_stack([np.full(120 * FS, dead), pair[0][:, 0]]), FS)
    np.testing.assert_allclose(joined.beats["sample"], alone.beats["sample"], atol=1)
    assert joined.beats["label"].tolist() == alone.beats["label"].tolist()
    assert (joined.summary["main_lead"], joined.summary["lead_weights"]) == (1, [0, 1])


def test_dead_leads_alone_give_a_warning():
    with pytest.warns(UserWarning, match="no beats"):
        assert beatforge.analyze(np.zeros((5 * FS, 3)), FS).beats.empty


def test_leads_in_rows_are_refused(pair):
    with pytest.raises(beatforge.InputError, match=r"\(samples, leads\)"):
        beatforge.analyze(pair[0].T, FS)


@pytest.mark.parametrize("value", [8388607, -1e5, 1e30])
@pytest.mark.parametrize("place", [0, 1, 5000, -1])
def test_an_outlier_costs_no_beat(ecg, place, value):
    signal, _ = ecg()
    before = beatforge.detect(signal, FS)
    signal[place] = value
    np.testing.assert_allclose(beatforge.detect(signal, FS), before, atol=1)
    np.testing.assert_allclose(beatforge.analyze(signal, FS).beats["sample"], before, atol=1)


@pytest.mark.parametrize("fs", [100, 360, 2000])
@pytest.mark.parametrize("duration_s", [1, 3, 60])
@pytest.mark.parametrize("usual", ["N", "/"])
def test_no_sample_of_an_ecg_is_an_outlier(ecg, fs, duration_s, usual):
    signal = ecg(60, fs, usual=usual)[0][: duration_s * fs]
    assert without_outliers(signal, fs) is signal


@pytest.mark.parametrize("times", [7, 10])
def test_a_mouses_heart_gets_a_warning(ecg, times):
    with pytest.warns(UserWarning, match="outside the human range"):
        result = beatforge.analyze(ecg(200, 200)[0], 200 * times)
    assert len(result.summary["warnings"]) == 1


def test_a_result_prints_as_one_line(ecg):
    signal, beats = ecg()
    assert repr(beatforge.analyze(signal, FS)).startswith(f"<Result of 30 s: {len(beats)} beats, ")


def test_marks_are_aligned_once_for_all_leads(pair, monkeypatch):
    wanted = beatforge.analyze(pair[0], FS).beats["sample"]
    monkeypatch.setattr("beatforge.analysis.detection.aligned", lambda signal, fs, beats: beats + 3)
    assert beatforge.analyze(pair[0], FS).beats["sample"].equals(wanted + 3)


def test_fusion_keeps_a_class_that_each_lead_ranks_second():
    def lead(probabilities):
        predictions = Predictions(np.log([probabilities]), np.zeros((1, 1)), np.array([3.0]))
        return Inference(np.array([100]), [], predictions)

    leads = [lead([0.55, 0.01, 0.42, 0.01, 0.01]), lead([0.01, 0.55, 0.42, 0.01, 0.01])]
    labels = decide(fuse(leads, np.array([100]), np.ones((2, 1))), np.array(["N"]))
    assert (labels.label.item(), labels.confidence.item()) == ("V", pytest.approx(0.42))
