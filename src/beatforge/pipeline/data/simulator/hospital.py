"""Simulated hospital ECGs and alarms, laid out as PhysioNet lays out the real ones."""

from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.io import savemat

from beatforge.pipeline.config.catalogue import Database
from beatforge.pipeline.data import hospital
from beatforge.pipeline.data.augmentation import handling
from beatforge.pipeline.data.simulator import heart

LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
DIAGNOSED_FS, DIAGNOSED_S, ALARM_FS = 500, 10, 250
COUNTS_PER_MV = 1000
CODES = {
    heart.SINUS: hospital.SINUS_RHYTHM,
    heart.FIBRILLATION: hospital.FIBRILLATION,
    heart.BIGEMINY: f"{hospital.SINUS_RHYTHM},11157007",
}
ALARMS = [(kind, true) for kind in ("Asystole", "Ventricular_Flutter_Fib") for true in (0, 1)]
EVENT_S = 8  # before an alarm


def write_members(database: Database, folder: Path, groups: tuple[str, ...]) -> list[str]:
    """Write a few recordings of each group, and return the names of their files."""
    stems, rows = [], []
    for group in map(int, groups):
        for index in range(len(ALARMS) if database.kind == "alarms" else 2 * len(CODES)):
            number = 100 * database.groups + index * database.groups + group
            rng = np.random.default_rng(number)
            if database.kind == "alarms":
                kind, true = ALARMS[index]
                stems.append(f"training/{kind[0].lower()}{number}s")
                rows.append(f"{Path(stems[-1]).name},{kind},{true}\n")
                _write(folder / stems[-1], _alarm(kind, true, rng), ALARM_FS, ("II", "V"), kind)
            else:
                rhythm, codes = list(CODES.items())[index % len(CODES)]
                stems.append(f"WFDBRecords/01/010/JS{number:05}")
                ecg = heart.simulate(DIAGNOSED_S, DIAGNOSED_FS, rng, len(LEADS), only=rhythm)
                _write(folder / stems[-1], ecg.signals, DIAGNOSED_FS, LEADS, f"Dx: {codes}")
    for table in database.tables:
        (folder / table).write_text("".join(rows))
    return [f"{stem}.{end}" for stem in stems for end in ("hea", "mat")]


def _alarm(kind: str, true: int, rng: Generator) -> np.ndarray:
    """A false alarm is an artefact in one lead."""
    ecg = heart.simulate(hospital.ALARM_S, ALARM_FS, rng, leads=2, only=heart.SINUS)
    last = slice(-EVENT_S * ALARM_FS, None)
    if not true:
        ecg.signals[0, last] += handling(EVENT_S * ALARM_FS, ALARM_FS, rng)
    elif kind == "Asystole":
        ecg.signals[:, last] = rng.normal(0, 0.008, (2, EVENT_S * ALARM_FS))
    else:
        start_s = hospital.ALARM_S - EVENT_S
        ecg = heart.with_ventricular_fibrillation(ecg, ALARM_FS, start_s, hospital.ALARM_S, rng)
    return ecg.signals


def _write(stem: Path, signals: np.ndarray, fs: int, leads: tuple[str, ...], comment: str) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    counts = np.rint(signals.clip(-30, 30) * COUNTS_PER_MV).astype("i2")
    savemat(stem.with_suffix(".mat"), {"val": counts}, format="4")
    lines = [f"{stem.name} {len(leads)} {fs} {signals.shape[1]}"]
    lines += [f"{stem.name}.mat 16+24 {COUNTS_PER_MV}/mV 16 0 0 0 0 {lead}" for lead in leads]
    stem.with_suffix(".hea").write_text(
        "\n".join([*lines, f"#{comment}", "#Simulated by beatforge\n"])
    )
