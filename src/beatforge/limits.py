"""The recordings that are accepted. The upper limits lie well above real use."""

import math
import numbers

from beatforge.errors import InputError

MIN_FS, MAX_FS = 50, 20_000
MIN_DURATION_S, MAX_DAYS = 1, 14
MAX_SAMPLES = 1_250_000_000  # of one lead: 14 days at 1 kHz, which takes 10 GB
MAX_CHANNELS = 256


def check_rate(fs: float) -> None:
    if not isinstance(fs, numbers.Real) or not math.isfinite(fs):
        raise InputError(f"fs must be the sampling rate in Hz, not {fs!r}")
    if fs < MIN_FS:
        raise InputError(f"a sampling rate of {fs:g} Hz is too low; {MIN_FS} Hz is the least")
    if fs > MAX_FS:
        raise InputError(f"a sampling rate of {fs:g} Hz is too high; {MAX_FS} Hz is the most")


def check_length(samples: int, fs: float) -> None:
    """Refuse too long a lead. Readers call this on what a header claims, before they read."""
    days = samples / fs / 86400
    if days > MAX_DAYS or samples > MAX_SAMPLES:
        raise InputError(
            f"{samples:,} samples at {fs:g} Hz last {days:.3g} days; the limits are {MAX_DAYS} "
            f"days and {MAX_SAMPLES:,} samples, so split the recording"
        )


def check_channels(count: int) -> None:
    if count > MAX_CHANNELS:
        raise InputError(f"{count:,} channels are too many; {MAX_CHANNELS} is the most")
