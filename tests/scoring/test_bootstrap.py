import numpy as np
import pytest
from scipy.stats import bootstrap

from beatforge.scoring.bootstrap import ONLY, counts_of, difference, mean_f1, with_intervals

COUNTS = np.random.default_rng(1).integers(0, [400, 40, 60], (25, 3))


def of_patients(rows, name=ONLY):
    return counts_of((str(patient), name, *row) for patient, row in enumerate(rows))


def test_an_interval_is_scipys_over_patients():
    def f1(tp, fp, fn):
        return 200 * tp.sum() / (2 * tp.sum() + fp.sum() + fn.sum())

    wanted = bootstrap(tuple(COUNTS.T), f1, paired=True, method="percentile", rng=0)
    found = with_intervals({"f1": 0}, of_patients(COUNTS))
    assert found["f1_interval"] == pytest.approx(wanted.confidence_interval, abs=0.3)


def test_more_beats_of_the_same_patients_make_no_score_surer():
    few, many = (with_intervals({"f1": 0}, of_patients(n * COUNTS)) for n in (1, 100))
    assert few == many


def test_one_patient_who_holds_most_of_a_class_makes_it_unsure():
    counts = of_patients([(1000, 0, 0), *[(5, 5, 5)] * 20], "S")
    scores = with_intervals({"S": {"f1": 91.7}, "mean_f1": mean_f1(counts)}, counts)
    assert scores["mean_f1"] == pytest.approx(91.667)
    assert (
        scores["S"]["f1_interval"] == scores["mean_f1_interval"] == pytest.approx([50, 97], abs=1)
    )


def test_one_patient_gives_no_interval():
    one = of_patients(COUNTS[:1])
    assert with_intervals({"f1": 1}, one) == {"f1": 1}
    assert difference(one, one)["mean_f1"] == {"value": 0, "low": None, "high": None}


def test_pairing_shows_a_gain_far_smaller_than_either_interval():
    baseline, better = of_patients(COUNTS), of_patients(COUNTS + np.array([1, 0, 0]))
    low, high = with_intervals({"f1": 0}, baseline)["f1_interval"]
    gain = difference(better, baseline.iloc[::-1])["classes"][ONLY]["f1"]
    assert 0 < gain["low"] < gain["value"] < gain["high"] < (high - low) / 10


def test_a_class_of_one_patient_gets_no_interval_and_sways_no_resample_that_lacks_it():
    def counts(false):
        rare = [(str(n), "V", 50 * (n == 0), false * (n == 1), 0) for n in range(10)]
        return counts_of([*((str(n), "N", 100, 0, 0) for n in range(10)), *rare])

    gap = difference(counts(2), counts(0))
    assert gap["classes"]["V"]["f1"] == {"value": -1.961, "low": None, "high": None}
    assert -4 < gap["mean_f1"]["low"] < 0
    assert with_intervals({"V": {"f1": 98}}, counts(2)) == {"V": {"f1": 98}}
