"""WAV files."""

import warnings
from pathlib import Path

from scipy.io import wavfile

from beatforge.errors import InputError
from beatforge.io.leads import Channel, Lead, Recording, choose
from beatforge.limits import MAX_FS


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    with warnings.catch_warnings(action="ignore"):  # about chunks that hold no samples
        warnings.filterwarnings("error", "Reached EOF")
        rate, samples = wavfile.read(path)
    if rate > MAX_FS and not fs:
        raise InputError(f"it is sound at {rate:,} Hz; if it is an ECG, resample it to 1,000 Hz")
    rows = samples.reshape(len(samples), -1).T
    return choose([Channel("", row.view, rate) for row in rows], lead, fs)
