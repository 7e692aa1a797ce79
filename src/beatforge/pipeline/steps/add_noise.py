"""The `add_noise` rule: a split's noise, or records with that noise added, as WFDB records."""

import math
import shutil
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import wfdb

from beatforge.pipeline.config.catalogue import NOISE_RECORDS, layout_of
from beatforge.pipeline.config.sets import NoiseCut, NoisySet
from beatforge.pipeline.data import noise
from beatforge.pipeline.data.noise import NoiseBank
from beatforge.pipeline.data.noisy import clean_leads, noisy_path
from beatforge.pipeline.data.records import load_records
from beatforge.pipeline.data.waves import EXPERT, AnnotatedLead
from beatforge.pipeline.data.writing import write_marks, write_signals
from beatforge.pipeline.progress import track

BITS = 31  # beside the sign; so many that storing a sum changes no score


def add_noise(noisy: NoiseCut | NoisySet, data: Path) -> None:
    if isinstance(noisy, NoiseCut):
        _cut(noisy, data)
    elif noisy.mixing == "waves":
        _mix_leads(noisy, data)
    else:
        _mix_records(noisy, data)


def _cut(cut: NoiseCut, data: Path) -> None:
    for name in NOISE_RECORDS:
        stored = wfdb.rdrecord(str(data / "nstdb" / name), physical=False)
        start, end = (round(60 * minute * stored.fs) for minute in cut.minutes)
        kept = {"adc_gain": stored.adc_gain, "baseline": stored.baseline}
        samples = stored.d_signal[start:end]
        write_signals(cut.folder(data) / name, stored.fs, stored.sig_name, d_signal=samples, **kept)


def _mix_records(noisy: NoisySet, data: Path) -> None:
    records = load_records(data, noisy.records)
    banks = {fs: NoiseBank(data, noisy.noise, fs) for fs in {record.fs for record in records}}
    for record in track(records, "record"):
        bank, power = banks[record.fs], noise.record_power(record)
        is_cut = noisy.mixing == "stress"
        part = noise.stressed_part(record, bank.start_s, bank.end_s) if is_cut else record
        paths = [noisy_path(data, noisy, n, part.database) / part.name for n in noisy.levels]
        for path, (kind, snr_db) in zip(paths, noisy.levels, strict=True):
            _write_sum(path, bank.add(part, power, snr_db, kind).signals, part.fs, [part.lead])
        if len(part.beats):
            write_marks(paths[0], "atr", part.beats, part.symbols.tolist())
            for path in paths[1:]:
                shutil.copyfile(f"{paths[0]}.atr", f"{path}.atr")


def _mix_leads(noisy: NoisySet, data: Path) -> None:
    clean = clean_leads(data, noisy)
    bank = NoiseBank(data, noisy.noise, clean[0].fs)
    for kind, snr_db in track(noisy.levels, "level"):
        mixed = _with_noise(clean, bank, snr_db, kind)
        for (database, name), group in groupby(mixed, lambda lead: (lead.database, lead.name)):
            leads, path = list(group), noisy_path(data, noisy, (kind, snr_db), database) / name
            signals = np.array([lead.signal for lead in leads])
            _write_sum(path, signals, leads[0].fs, [lead.lead for lead in leads])
            source = data / database / layout_of(database).subfolder / name
            for suffix in {EXPERT, *(lead.lead for lead in leads)}:
                if Path(f"{source}.{suffix}").exists():
                    shutil.copyfile(f"{source}.{suffix}", f"{path}.{suffix}")


def _with_noise(
    leads: list[AnnotatedLead], bank: NoiseBank, snr_db: float, kind: str
) -> list[AnnotatedLead]:
    """Add channel 0 of the noise. The leads are short, so each gets the next piece of it."""
    noisy, start = [], 0
    for lead in leads:
        piece = bank.channels[kind][0].take(start + np.arange(len(lead.signal)), mode="wrap")
        gain = noise.noise_gain(noise.signal_power(lead.signal, lead.fs, lead.beats), snr_db)
        noisy.append(replace(lead, signal=lead.signal + gain * piece))
        start += len(piece)
    return noisy


def _write_sum(path: Path, signals: np.ndarray, fs: float, leads: list[str]) -> None:
    gain = 2.0 ** (BITS - 1 - math.frexp(np.abs(signals).max())[1])
    samples = np.rint(signals.T.astype(float) * gain).astype(np.int64)
    scale: dict[str, Any] = {"adc_gain": [gain] * len(leads), "baseline": [0] * len(leads)}
    write_signals(path, fs, leads, BITS + 1, d_signal=samples, **scale)
