import numpy as np
import pytest

from beatforge.runners.beat_rows import describe_cuts, over_cuts
from beatforge.runners.findings import Evidence, Findings
from beatforge.runners.odds import log_softmax
from beatforge.runners.rhythm.features import SKETCH, WIDTH, describe_rhythm, sketch_beats

LIKENESS, RATE = -15, -10  # columns: of the P wave to the usual one, and of the interval


def sketched(cuts):
    return sketch_beats(cuts, describe_cuts(cuts))


def all_normal(sketch):
    count = len(sketch)
    sure = log_softmax(np.tile([6.0, 0, 0, 0, 0], (count, 1)))
    return Evidence(sketch, sure, Findings(sure[:, :3], np.full(count, -6.0)))


def test_a_run_of_a_thousand_beats_does_not_become_the_usual():
    sketch, run = np.zeros((1500, SKETCH), np.float32), slice(250, 1250)
    sketch[:, 1:18] = 0.1 * np.hanning(17)
    sketch[run, 0], sketch[run, 1:18] = np.log(0.4), -0.1 * np.hanning(17)
    middle = describe_rhythm(all_normal(sketch))[750]
    assert middle[LIKENESS] < -0.8
    assert middle[RATE] < np.log(0.5)


@pytest.mark.parametrize("count", [1, 2, 30])
def test_gain_and_polarity_change_no_row(ecg, count):
    signal, beats = ecg(40)
    first, second = (
        describe_rhythm(all_normal(over_cuts(sketched, gain * signal, 360, beats[:count])))
        for gain in (1, -250)
    )
    assert first.shape == (count, WIDTH)
    np.testing.assert_allclose(first, second, atol=0.02)
