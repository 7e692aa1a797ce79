"""Writing WFDB records."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import wfdb


def write_signals(
    path: Path, fs: float, leads: Sequence[str], bits: int = 16, unit: str = "mV", **fields: Any
) -> None:
    """`fields` are those of `wfdb.wrsamp`, with the samples as `p_signal` or `d_signal`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    units, formats, folder = [unit] * len(leads), [str(bits)] * len(leads), str(path.parent)
    wfdb.wrsamp(path.name, fs, units, list(leads), fmt=formats, write_dir=folder, **fields)


def write_marks(
    path: Path, annotator: str, samples: np.ndarray, symbols: Sequence[str], **fields: Any
) -> None:
    # wfdb refuses to write extensions with digits, though the real databases have them.
    wfdb.wrann(path.name, "new", samples, list(symbols), write_dir=str(path.parent), **fields)
    Path(f"{path}.new").replace(f"{path}.{annotator}")
