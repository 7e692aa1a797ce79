"""The sampling rate that a column of times implies, and the samples that it shows to be lost."""

import re
from dataclasses import dataclass

import numpy as np

from beatforge.errors import InputError
from beatforge.limits import MAX_FS, MIN_FS, check_length

TIME = re.compile(
    r"time|zeit|temps|tiempo|tempo|tijd|czas|врем|时间|時間|date|epoch|elapsed|millis|micros|"
    r"^(t|ts|[mnuµμ]s|sec\w*|min)(?![a-z\d])",
    re.IGNORECASE,
)
COUNTER = re.compile(r"sample|index|seq|count|frame|^(n|i|id|idx|nr|no|#)$", re.IGNORECASE)
UNITS_S = {  # in the order in which they are looked for in a name
    r"nano|(?<![a-z])ns(ec)?(?![a-z])": 1e-9,
    r"mi[ck]ro(?!v)|(?<![a-z])[uµμ]s(ec)?(?![a-z])|мкс": 1e-6,
    r"mill?i(?!v)|(?<![a-z])ms(ec)?(?![a-z])|мс": 1e-3,
    r"se[ckg][ou]nd|(?<![a-z])(s|se[ckg]s?)(?![a-z])": 1.0,
    r"minut|(?<![a-z])mins?(?![a-z])": 60.0,
}
MAX_UNSTATED_FS = 4100  # above it, milliseconds could as well be the seconds of a slow log
EPOCH_MS = (1e12, 4e12)
HALF_DAY_S, HOUR_S = 43200, 3600
GAP = 2.5  # times the usual step
CATCH_UP = 200  # rows within which stamps that were only late are on time again
UNEVEN = 0.03
MOST_LATE = 4096  # rows by which a packet may come out of turn
REGULAR = 0.9  # the share of packets that must have the usual size, and be on time


@dataclass(frozen=True)
class Timing:
    fs: float | None  # None for a counter of samples
    places: np.ndarray  # the sample that each row holds


def is_rising(values: np.ndarray) -> bool:
    """Whether the values rise as times or counters do, even ones that wrap."""
    steps = np.diff(values[np.isfinite(values)])
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    wraps = falls <= rises / 8 and rises > len(steps) / 2
    return bool(rises > 2 and (wraps or steps.sum() > 0.9 * np.abs(steps).sum()))


def packet_order(times: np.ndarray) -> np.ndarray | None:
    """The order of the rows by time, if some whole packets are out of turn; else None."""
    steps = np.diff(times)
    falls = steps[steps < 0]
    if not 0 < 3 * len(falls) < np.count_nonzero(steps > 0) or np.isnan(steps).any():
        return None
    if falls.max() > -np.ptp(times) / len(times) / 2:  # stamps that jitter say nothing of the order
        return None
    order = np.argsort(times, kind="stable")
    # A clock that starts again would shuffle the rows, and one that wraps would leave a hole.
    are_blocks = np.count_nonzero(np.diff(order) != 1) <= 3 * len(falls)
    is_near = np.abs(order - np.arange(len(order))).max() < MOST_LATE
    return order if are_blocks and is_near and np.diff(times[order]).max() <= steps.max() else None


def timing_of(name: str, values: np.ndarray, is_clock: bool, stated_fs: float | None) -> Timing:
    known = np.isfinite(values)
    if not known.all():
        values = _filled(unwrapped(values[known]) if is_clock else values[known], known)
    times = unwrapped(values) if is_clock and known.all() else values
    places, step = _places(times - times[0])
    unit_s = 1 if is_clock else _unit_s(name, step, times[0], stated_fs)
    if not unit_s:
        return Timing(None, places)
    fs = 1 / (step * unit_s)
    if not MIN_FS <= round(fs) <= MAX_FS:
        raise InputError(f"its times give {fs:.4g} Hz, which no ECG has; give the rate with --fs")
    check_length(int(places[-1]), fs)
    _check_even(places / fs - (times - times[0]) * unit_s, fs)
    whole = abs(round(fs) / fs - 1) * places[-1] < 0.25  # differs by less than rounding could
    return Timing(round(fs) if whole else fs, places)


def _filled(times: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Interpolate a time for every row, and extrapolate at both ends."""
    rows, at = np.arange(len(known)), np.flatnonzero(known)
    step = (times[-1] - times[0]) / (at[-1] - at[0])
    return np.interp(rows, at, times) + step * (rows - rows.clip(at[0], at[-1]))


def unwrapped(seconds: np.ndarray) -> np.ndarray:
    """Undo a clock's restarts: at midnight, at noon, or on the hour if it shows only minutes."""
    period = HOUR_S if np.fmax.reduce(seconds) < HOUR_S else HALF_DAY_S
    turns = np.rint(-np.nan_to_num(np.diff(seconds, prepend=np.nan)) / period).clip(0)
    return seconds + period * np.cumsum(turns)


def _places(times: np.ndarray) -> tuple[np.ndarray, float]:
    """Return each row's sample index, and the fitted time step."""
    places = _packet_places(times)
    places = _row_places(times) if places is None else places
    centred = places - places.mean()
    return places.astype(np.int64), float(centred @ times / (centred @ centred))


def _packet_places(times: np.ndarray) -> np.ndarray | None:
    """None unless packets of one size share a stamp each, and come at a regular pace."""
    firsts = np.flatnonzero(np.diff(times, prepend=np.nan) != 0)
    sizes, steps = np.diff(firsts, append=len(times)), np.diff(times[firsts])
    size = np.median(sizes)
    if len(steps) < 4 or size < 2 or np.mean(sizes[1:-1] == size) < REGULAR or (steps < 0).any():
        return None
    paces = steps / np.median(steps)
    if np.mean((np.abs(paces - np.rint(paces)) < 0.3) & (paces > 0.5)) < REGULAR:
        return None
    ahead = np.cumsum(np.r_[0, np.rint(paces - np.maximum(sizes[:-1] / size, 1))])
    lost = np.minimum.accumulate(ahead[::-1])[::-1]  # a packet that was only late is made up for
    return np.arange(len(times)) + size * np.repeat(lost - lost[0], sizes)


def _row_places(times: np.ndarray) -> np.ndarray:
    """Rows are one sample apart however their stamps jitter, unless time stays ahead of them."""
    steps = np.diff(times)
    rises = np.sort(steps[steps > 0])
    # The step that a random moment falls in: stamps that come in bursts have many short ones.
    spent = np.cumsum(rises.clip(max=rises[-min(10, len(rises) // 2)]))
    usual = rises[np.searchsorted(spent, spent[-1] / 2)]
    if (back := np.flatnonzero(steps < -GAP * usual)).size:
        raise InputError(
            f"its time runs backwards after {back[0] + 1:,} rows; split the file there, or give "
            "the rate with --fs if no row is lost or out of order"
        )
    jumps = np.flatnonzero(steps > GAP * usual)
    step = np.delete(steps, jumps).mean()
    ahead, lost = times / step - np.arange(len(times)), np.zeros(len(times))
    for previous, jump in zip(np.append(-1, jumps), jumps, strict=False):
        before = ahead[max(jump - CATCH_UP, previous) + 1 : jump + 1].min()
        lasting = round(ahead[jump + 1 : jump + CATCH_UP].min() - before)
        lost[jump + 1] = lasting if lasting > steps[jump] / step / 4 else 0
    return np.arange(len(times)) + np.cumsum(lost)


def _unit_s(name: str, step: float, first: float, stated_fs: float | None) -> float | None:
    """Seconds for each unit of the column; None if it only counts the samples."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    for pattern, unit_s in UNITS_S.items():
        if re.search(pattern, words):
            return unit_s
    counts = abs(step - 1) < 1e-9 and not EPOCH_MS[0] < first < EPOCH_MS[1]
    if stated_fs or (not TIME.search(name) and (counts or COUNTER.search(name))):
        return None
    if counts:
        problem = "its time rises by 1, which could be samples or milliseconds"
        raise InputError(f"{problem}; give the rate with --fs")
    for unit_s in (each for each in UNITS_S.values() if each <= 1):
        if MIN_FS <= round(1 / (step * unit_s)) <= MAX_UNSTATED_FS:
            return unit_s
    raise InputError("the unit of its times is not stated; give the rate with --fs")


def _check_even(errors_s: np.ndarray, fs: float) -> None:
    """Refuse times that one rate does not fit in each ten seconds, as intervals would be wrong."""
    size = min(round(10 * fs), len(errors_s) // 4)
    pieces = errors_s[: len(errors_s) // size * size].reshape(-1, size)
    drift_s = np.abs(np.diff(np.median(pieces, axis=1))).max()
    if drift_s > UNEVEN * size / fs + np.median(np.ptp(pieces[:, : size // 8 + 1], axis=1)) / 2:
        raise InputError("its sampling rate changes along the file; resample it, or give --fs")
