import numpy as np
import pytest

from beatforge.runners.beat_rows import describe_segments, over_segments
from beatforge.runners.probabilities import Predictions, log_softmax
from beatforge.runners.rhythm import (
    MORPHOLOGY,
    WIDTH,
    RhythmInputs,
    describe_morphology,
    describe_rhythm,
)

LIKENESS, RATE = -15, -10  # columns: of the P wave to the usual one, and of the interval


def described(segments):
    return describe_morphology(segments, describe_segments(segments))


def all_normal(morphology):
    count = len(morphology)
    sure = log_softmax(np.tile([6.0, 0, 0, 0, 0], (count, 1)))
    return RhythmInputs(
        morphology, sure, Predictions.unrated(sure[:, :3], np.full((count, 1), -6.0))
    )


def test_a_run_of_a_thousand_beats_does_not_become_the_usual():
    morphology, run = np.zeros((1500, MORPHOLOGY), np.float32), slice(250, 1250)
    morphology[:, 1:18] = 0.1 * np.hanning(17)
    morphology[run, 0], morphology[run, 1:18] = np.log(0.4), -0.1 * np.hanning(17)
    middle = describe_rhythm(all_normal(morphology))[750]
    assert middle[LIKENESS] < -0.8
    assert middle[RATE] < np.log(0.5)


@pytest.mark.parametrize("count", [1, 2, 30])
def test_gain_and_polarity_change_no_row(ecg, count):
    signal, beats = ecg(40)
    first, second = (
        describe_rhythm(all_normal(over_segments(described, gain * signal, 360, beats[:count])))
        for gain in (1, -250)
    )
    assert first.shape == (count, WIDTH)
    np.testing.assert_allclose(first, second, atol=0.02)
