import numpy as np
import pytest

from beatforge.errors import InputError
from beatforge.pipeline.data import hospital, model_labels
from beatforge.pipeline.data.fetch import fetch
from beatforge.pipeline.data.receipts import read_receipt
from beatforge.pipeline.data.records import load_records
from beatforge.pipeline.data.simulator.heart import simulate


def test_only_the_groups_that_are_asked_for_are_fetched(mirror, tmp_path):
    for groups in (("6",), ("6", "3")):
        fetch("ecg-arrhythmia", groups, tmp_path, str(mirror))
        numbers = {int(name[-9:-4]) for name in read_receipt(tmp_path / "ecg-arrhythmia")}
        assert {str(each % 7) for each in numbers} == set(groups)
    with pytest.raises(InputError, match="group 5"):
        fetch("ecg-arrhythmia", ("5",), tmp_path, str(mirror))


def test_an_alarm_has_its_ecg_leads_its_kind_and_its_truth(data):
    records = load_records(data, {"challenge-2015": ("1",)})
    assert {each.signals.shape for each in records} == {(2, 75_000)}
    assert [each.alarm[:2] for each in records[:2]] == [("asystole", False), ("asystole", True)]


@pytest.mark.parametrize(
    ("codes", "diagnosis"),
    [
        ("426783006,164934002", ("normal", "N", "N")),
        ("426783006,17338001", ("other", "", "N")),
        ("427084000", ("other", "N", "N")),
        ("164889003,59118001", ("af", "N", "AFIB")),
        ("164890007", ("other", "", "AFL")),
    ],
)
def test_diagnoses_settle_the_verdict_the_beats_and_the_rhythm(codes, diagnosis):
    assert hospital.diagnosis_of(f"Age: 85\n#Dx: {codes}\n#Rx: 164889003") == diagnosis


def test_twelve_leads_give_every_beat_of_any_shape():
    heart = simulate(10, 500, np.random.default_rng(0), leads=12, only="(B")
    wanted = [500 * beat.time_s for beat in heart.beats]
    np.testing.assert_allclose(model_labels.of_twelve_leads(heart.signals, 500)[0], wanted, atol=25)


def test_a_lead_gets_marks_only_if_another_lead_or_the_pulse_agrees():
    heart = simulate(60, 250, rng := np.random.default_rng(0), only="(N")
    beats = np.array([round(250 * beat.time_s) for beat in heart.beats])
    pulse = np.convolve(np.bincount(beats + 60, minlength=15_000), np.hanning(80))[None, :15_000]
    leads = np.vstack([rng.normal(0, 1, 15_000), heart.signals[0]])
    assert model_labels.of_agreeing_channels(leads, pulse[:0], 250) is None
    marks = model_labels.of_agreeing_channels(leads, pulse, 250)
    np.testing.assert_allclose(marks.beats, beats, atol=2)
    assert marks.certain.mean() > 0.9


def test_the_real_hospital_ecgs_open_but_for_the_malformed_one(real_data):
    records = load_records(real_data("ecg-arrhythmia", "2"), {"ecg-arrhythmia": ("2",)})
    assert "JS01052" not in {each.name for each in records}
    assert {(each.signals.shape, each.lead) for each in records} == {((12, 5000), "II")}
    assert np.mean([len(each.beats) > 0 for each in records]) > 0.9
