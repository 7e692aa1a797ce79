"""Simulated strips, packed as those of the PhysioNet/CinC Challenge 2017 are."""

import io
from collections.abc import Collection
from pathlib import Path
from zipfile import ZipFile, ZipInfo

import numpy as np
from scipy.io import savemat

from beatforge.pipeline.config.catalogue import STRIP_GROUPS
from beatforge.pipeline.data.augmentation import handling
from beatforge.pipeline.data.simulator.heart import simulate
from beatforge.pipeline.data.simulator.rhythm import BIGEMINY, FIBRILLATION, SINUS
from beatforge.pipeline.data.strips import ARCHIVE, COUNTS_PER_MV, REFERENCE, STRIP_FS, member_of

PER_GROUP, STRIP_S = 12, 20
RHYTHM_OF_CODE = {"N": SINUS, "A": FIBRILLATION, "O": BIGEMINY, "~": SINUS}


def write_strips(folder: Path, groups: Collection[str]) -> None:
    rows, codes = [], list(RHYTHM_OF_CODE)
    with ZipFile(folder / ARCHIVE, "w") as archive:
        for number in range(1, STRIP_GROUPS * PER_GROUP + 1):
            if str(number % STRIP_GROUPS) in groups:
                name, code = f"A{number:05}", codes[number % len(codes)]
                archive.writestr(ZipInfo(member_of(name)), _strip(number, code))
                rows.append(f"{name},{code}\n")
    (folder / REFERENCE).write_text("".join(rows))


def _strip(seed: int, code: str) -> bytes:
    rng, file = np.random.default_rng(seed), io.BytesIO()
    signals = simulate(STRIP_S, STRIP_FS, rng, only=RHYTHM_OF_CODE[code]).signals
    for _ in range(20 if code == "~" else 0):
        signals += handling(signals.shape[1], STRIP_FS, rng)
    savemat(file, {"val": np.rint(signals.clip(-30, 30) * COUNTS_PER_MV).astype("i2")}, format="4")
    return file.getvalue()
