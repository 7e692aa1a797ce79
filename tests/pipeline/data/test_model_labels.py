from dataclasses import replace

import numpy as np
import pytest

from beatforge.pipeline.data.records import load_records, marked_records
from beatforge.pipeline.data.simulator.heart import simulate


@pytest.fixture
def strip(data):
    heart = simulate(30, 300, np.random.default_rng(0), only="(N")
    record = load_records(data, {"challenge-2017": ("3",)})[0]
    beats = np.array([round(300 * beat.time_s) for beat in heart.beats])
    return replace(record, signals=heart.signals.copy(), verdict="normal"), beats


def test_an_artefact_between_even_beats_is_background_and_a_hidden_beat_is_not_scored(strip):
    record, beats = strip
    between, hidden = (beats[5] + beats[6]) // 2, beats[15]
    for at in (between, hidden):
        record.signals[0, at - 12 : at + 12] -= 3 * np.hanning(24)
    (marked,) = marked_records([record])
    np.testing.assert_allclose(marked.beats, np.delete(beats, 15), atol=2)
    assert marked.is_scored(np.array([between, hidden])).tolist() == [True, False]
    (other,) = marked_records([replace(record, verdict="other")])
    assert not other.is_scored(np.array([between]))[0]  # there it may be an early beat


def test_a_noisy_or_a_flat_strip_gets_no_marks(strip):
    record, _ = strip
    assert not marked_records(
        [replace(record, verdict="noisy"), record.with_signal(np.zeros(9000))]
    )
