import numpy as np
import pytest
import wfdb

from beatforge.pipeline.config.sets import NoiseCut
from beatforge.pipeline.data import noise
from beatforge.pipeline.data.records import load_record


def test_powers_follow_nst():
    sine = np.sin(2 * np.pi * 10 * np.arange(36000) / 360)
    assert noise.signal_power(sine, 360, np.arange(100, 30000, 300)) == pytest.approx(0.5)
    stepped = sine + np.repeat(np.arange(100), 360)  # each second counts about its own mean
    stepped[:360] *= 50  # and the loudest are dropped
    assert noise.noise_power(stepped, 360) == pytest.approx(0.5)


@pytest.mark.parametrize("kinds", [["em"], ["ma"], ["bw"], ["mains"], ["bw", "ma"]])
@pytest.mark.parametrize("snr_db", [12, -6])
def test_stress_reaches_the_stated_snr(demo, data, kinds, snr_db):
    record, bank = (
        load_record(data, "mitdb", "100"),
        noise.NoiseBank(data, NoiseCut.of(demo.data, "test"), 360),
    )
    added = bank.stress(record, snr_db, *kinds).signal - record.excerpt(120, 180).signal
    ratio = noise.record_power(record) / noise.noise_power(added, 360)
    assert 10 * np.log10(ratio) == pytest.approx(snr_db, abs=0.01)


@pytest.mark.parametrize("split", ["train", "validation", "test"])
def test_each_split_holds_its_own_minutes_alone(demo, data, split):
    start, end = (round(minute * 60 * 360) for minute in getattr(demo.data.noise_minutes, split))
    own = wfdb.rdrecord(str(data / "nstdb/em")).p_signal[start:end, 0]
    assert (
        np.corrcoef(
            noise.NoiseBank(data, NoiseCut.of(demo.data, split), 360).channels["em"][0], own
        )[0, 1]
        > 0.999
    )


@pytest.mark.parametrize("name", ["118", "119"])
def test_calibration_matches_the_official_stress_records(real_data, name):
    real_data("mitdb", name)
    folder = real_data("nstdb", f"{name}e06")
    clean, official = load_record(folder, "mitdb", name), load_record(folder, "nstdb", f"{name}e06")
    em = wfdb.rdrecord(str(folder / "nstdb/em")).p_signal[:, 0]

    noisy = slice(301 * 360, 419 * 360)  # nst adds noise from minute 5 to minute 7
    added = (official.signal - clean.signal)[noisy]
    their_gain = added.std() / em[noisy].std()
    power = noise.record_power(clean) / noise.noise_power(em[: 300 * 360], 360)
    assert 20 * np.log10(noise.noise_gain(power, 6) / their_gain) == pytest.approx(0, abs=0.3)
