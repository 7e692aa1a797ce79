import numpy as np

from beatforge.scoring.runs import Labelled, count_runs, run_scores


def scores(reference, found):
    sides = (Labelled(0.5 * np.arange(len(n)), np.array(list(n))) for n in (reference, found))
    return run_scores(count_runs(*sides, "V"))


def test_a_run_is_found_if_the_other_side_has_as_many_beats_as_its_size_needs():
    found = scores("NVVNNVVVVVNNVVVVVVVNNNN", "NVVVNNVFVNNNVVVNVVVNVVN")
    assert found == {
        "couplet": {"runs": 1, "se": 100, "ppv": 0},
        "short": {"runs": 1, "se": 100, "ppv": 75},
        "long": {"runs": 1, "se": 0, "ppv": None},
    }
