import shutil

import numpy as np
import pytest
import wfdb

from beatforge.pipeline.data import noise
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import load_record
from beatforge.pipeline.tasks.conditions import held_out_conditions, stress_test
from beatforge.pipeline.tasks.waves import noisy_lead_ii


def test_a_stress_record_opens_with_wfdb_at_its_snr_and_with_its_beats(demo, data):
    stress, clean = (
        stress_test(demo.data, demo.evaluation.detection),
        load_record(data, "mitdb", "100"),
    )
    path = str(stress.folder(data) / "em_6dB/mitdb/100")
    stored, part = wfdb.rdrecord(path), clean.excerpt(120, 180)
    assert (stored.fs, stored.sig_name) == (360, ["MLII"])
    assert wfdb.rdann(path, "atr").sample.tolist() == part.beats.tolist()
    added = noise.noise_power(stored.p_signal[:, 0] - part.signal, 360)
    assert 10 * np.log10(noise.record_power(clean) / added) == pytest.approx(6, abs=0.01)


def test_storing_a_sum_loses_nothing_that_matters(demo, data):
    stress, clean = (
        stress_test(demo.data, demo.evaluation.detection),
        load_record(data, "mitdb", "100"),
    )
    mixed = noise.NoiseBank(data, stress.noise, 360).stress(clean, 0, "ma")
    (stored,) = noisy_records(data, stress, [clean], ("ma", 0))
    assert np.abs(stored.signal - mixed.signal).max() < 1e-7


def test_noisy_leads_keep_their_wave_marks(demo, data):
    (noisy,) = noisy_lead_ii(demo.data, demo.evaluation.detection)
    folder = noisy.folder(data) / "bw_0dB/ludb"
    assert wfdb.rdheader(str(folder / "5")).sig_name == ["ii"]
    assert (folder / "5.ii").read_bytes() == (data / "ludb/data/5.ii").read_bytes()


def test_scoring_reads_the_stored_set(demo, data, tmp_path):
    shutil.copytree(data, data := tmp_path / "data")
    stored = stress_test(demo.data, demo.evaluation.detection).folder(data) / "em_0dB/mitdb/100.dat"
    stored.write_bytes(bytes(stored.stat().st_size))
    sets = {
        each.name: records
        for each, records in held_out_conditions(data, demo.data, demo.evaluation.detection)
    }
    assert [record.signal.any() for record in sets["stress_em_0dB"]] == [False, True, True]
