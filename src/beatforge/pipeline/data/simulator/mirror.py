"""Simulated records and strips, laid out as PhysioNet lays out the real ones."""

import hashlib
import io
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import Any
from zipfile import ZipFile, ZipInfo

import numpy as np
from numpy.random import Generator
from scipy.io import savemat

from beatforge.dsp.filters import band_pass
from beatforge.pipeline.config import catalogue
from beatforge.pipeline.config.catalogue import Database
from beatforge.pipeline.data import noise
from beatforge.pipeline.data.augmentation import handling
from beatforge.pipeline.data.receipts import CHECKSUMS
from beatforge.pipeline.data.simulator import heart
from beatforge.pipeline.data.simulator.heart import Beat, Ecg
from beatforge.pipeline.data.simulator.hospital import write_members
from beatforge.pipeline.data.strips import (
    ARCHIVE,
    COUNTS_PER_MV,
    GROUPS,
    REFERENCE,
    STRIP_FS,
    member_of,
)
from beatforge.pipeline.data.writing import write_marks, write_signals

Mark = tuple[float, str, str]  # its time, symbol and note

FORMS = {  # sampling rate and leads
    "mitdb": (360, ("MLII", "V1")),
    "nstdb": (360, ("MLII", "V1")),
    "svdb": (128, ("ECG1", "ECG2")),
    "qtdb": (250, ("ECG1", "ECG2")),
    "ludb": (500, catalogue.TWELVE_LEADS),
    "cudb": (250, ("ECG",)),
    "vfdb": (250, ("ECG1", "ECG2")),
}
INTERVALS_FS = 128
LUDB_S = 10
FIBRILLATION_MARKS = {"cudb": (("[", ""), ("]", "")), "vfdb": (("+", "(VFIB"), ("+", heart.SINUS))}
NOISE_BANDS_HZ = {"bw": (0.05, 0.7), "em": (0.7, 8), "ma": (8, 90)}
USUAL_BEATS = {  # as in the real records of these names
    **dict.fromkeys(("102", "104", "107", "217"), "/"),
    **dict.fromkeys(("109", "111", "207", "214"), "L"),
    **dict.fromkeys(("118", "124", "212", "231", "232"), "R"),
}
PER_GROUP, STRIP_S = 12, 20
RHYTHM_OF_CODE = {"N": heart.SINUS, "A": heart.FIBRILLATION, "O": heart.BIGEMINY, "~": heart.SINUS}


def write_mirror(database_name: str, records: tuple[str, ...], minutes: float, root: Path) -> None:
    """Write `records` under `root`. Each depends on its database, name and length alone."""
    database = catalogue.DATABASES[database_name]
    folder = root / database.name / database.version
    (folder / database.subfolder).mkdir(parents=True, exist_ok=True)
    members = []
    if database.kind == "strips":
        write_strips(folder, records)
    elif database.groups:
        members = write_members(database, folder, records)
    else:
        write = _write_intervals if database.kind == "intervals" else _write_record
        duration_s = LUDB_S if database.name == "ludb" else 60 * minutes
        for name in records + database.noise_records:
            rng = np.random.default_rng(zlib.crc32(f"{database.name}/{name}".encode()))
            write(database, folder / database.subfolder / name, duration_s, rng)
    names = database.files(records) + database.optional_files(records) + members
    lines = [f"{hashlib.sha256((folder / n).read_bytes()).hexdigest()} {n}\n" for n in names]
    (folder / CHECKSUMS).write_text("".join(lines))


def simulate_noise(kind: str, shape: tuple[int, int], fs: float, rng: Generator) -> np.ndarray:
    signals = band_pass(rng.standard_normal(shape), fs, *NOISE_BANDS_HZ[kind])
    return 0.3 * signals / signals.std()


def _write_record(database: Database, path: Path, duration_s: float, rng: Generator) -> None:
    fs, leads = FORMS[database.name]
    if path.name in catalogue.NOISE_RECORDS:
        signals = simulate_noise(path.name, (2, round(duration_s * fs)), fs, rng)
        return _write_signals(path, signals, fs, ("noise1", "noise2"))

    ecg = heart.simulate(duration_s, fs, rng, len(leads), USUAL_BEATS.get(path.name, "N"))
    episode: list[Mark] = []
    if notes := FIBRILLATION_MARKS.get(database.name):
        ends_s = duration_s * (rng.uniform(0.2, 0.4) + np.array([0, 0.3]))
        ecg = heart.with_ventricular_fibrillation(ecg, fs, ends_s[0], ends_s[1], rng)
        episode = [(at, *note) for at, note in zip(ends_s, notes, strict=True)]
    signals = ecg.signals
    if database.name == "nstdb":
        beats = np.array([round(beat.time_s * fs) for beat in ecg.beats])
        added = simulate_noise("em", signals.shape, fs, rng)
        power = noise.signal_power(signals[0], fs, beats) / noise.noise_power(added[0], fs)
        signals = signals + noise.noise_gain(power, catalogue.stress_snr_db(path.name)) * added
    ectopic = database.name == "ludb" and any(beat.symbol != "N" for beat in ecg.beats)
    _write_signals(path, signals, fs, leads, *(["Extrasystole."] if ectopic else []))
    for annotator in database.annotators + database.optional_annotators:
        marks = sorted(_beat_marks(ecg.beats) + episode) if annotator == "atr" else _wave_marks(ecg)
        _write_marks(path, annotator, marks, fs)
    return None


def _write_intervals(database: Database, path: Path, duration_s: float, rng: Generator) -> None:
    """Ten times as long as a record with signals."""
    beats = heart.draw_beats(
        10 * duration_s, "N", rng, heart.SINUS if database.first_rhythm else ""
    )
    path.with_suffix(".hea").write_text(f"{path.name} 0 {INTERVALS_FS}\n# Simulated by beatforge\n")
    for annotator in database.annotators:
        _write_marks(path, annotator, _beat_marks(beats), INTERVALS_FS)


def _write_marks(path: Path, annotator: str, marks: list[Mark], fs: float) -> None:
    times_s, symbols, notes = zip(*marks, strict=True)
    samples = np.rint(np.array(times_s) * fs).astype(np.int64)
    write_marks(path, annotator, samples, symbols, aux_note=list(notes))


def _write_signals(
    path: Path, signals: np.ndarray, fs: float, leads: tuple[str, ...], *diagnoses: str
) -> None:
    scale: dict[str, Any] = {"adc_gain": [1000] * len(leads), "baseline": [0] * len(leads)}
    comments = ["Simulated by beatforge", *diagnoses]
    write_signals(path, fs, leads, p_signal=signals.T, comments=comments, **scale)


def _beat_marks(beats: list[Beat]) -> list[Mark]:
    marks, rhythm = [], ""
    for beat in beats:
        if beat.rhythm != rhythm:
            rhythm = beat.rhythm
            marks.append((beat.time_s - 0.2, "+", rhythm))
        marks.append((beat.time_s, beat.symbol, ""))
    return marks


def _wave_marks(ecg: Ecg) -> list[Mark]:
    marks = []
    for wave in ecg.waves:
        peak = "N" if wave.kind == "qrs" else wave.kind
        marks += [(wave.onset_s, "(", ""), (wave.peak_s, peak, ""), (wave.end_s, ")", "")]
    return marks


def write_strips(folder: Path, groups: Collection[str]) -> None:
    rows, codes = [], list(RHYTHM_OF_CODE)
    with ZipFile(folder / ARCHIVE, "w") as archive:
        for number in range(1, GROUPS * PER_GROUP + 1):
            if str(number % GROUPS) in groups:
                name, code = f"A{number:05}", codes[number % len(codes)]
                archive.writestr(ZipInfo(member_of(name)), _strip(number, code))
                rows.append(f"{name},{code}\n")
    (folder / REFERENCE).write_text("".join(rows))


def _strip(seed: int, code: str) -> bytes:
    rng, file = np.random.default_rng(seed), io.BytesIO()
    signals = heart.simulate(STRIP_S, STRIP_FS, rng, only=RHYTHM_OF_CODE[code]).signals
    for _ in range(20 if code == "~" else 0):
        signals += handling(signals.shape[1], STRIP_FS, rng)
    savemat(file, {"val": np.rint(signals.clip(-30, 30) * COUNTS_PER_MV).astype("i2")}, format="4")
    return file.getvalue()
