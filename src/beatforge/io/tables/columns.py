"""From a table to a recording: which column is the ECG, and which one tells the time."""

from dataclasses import dataclass

import numpy as np

from beatforge.errors import InputError
from beatforge.io.leads import ECG, Lead, Recording, candidates, without_unit
from beatforge.io.tables.preamble import stated_lead, stated_rate, stated_unit
from beatforge.io.tables.timing import TIME, Timing, is_rising, timing_of
from beatforge.limits import MAX_FS, MIN_FS, check_length

JUDGED = 200_000  # samples that show what a column is
LEVELS = 8  # a column with fewer values is a pin or a flag
SPIKY = 6  # kurtosis of the slope: 3 for noise, under 5 for breathing or a pulse
DISAGREEMENT = 0.03


@dataclass(frozen=True)
class Column:
    name: str  # empty if it has none
    values: np.ndarray
    is_clock: bool = False  # times of day, in seconds
    damaged: bool = False

    @property
    def sample(self) -> np.ndarray:
        values = np.asarray(self.values[:JUDGED], np.float64)
        return values[np.isfinite(values)]


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    notes: list[str]  # the lines above the rows


def to_recording(table: Table, lead: Lead, fs: float | None) -> Recording:
    several = len(table.columns) > 1
    times = [each for each in table.columns if each.is_clock or (several and _tells_time(each))]
    signals = [each for each in table.columns if not any(each is time for time in times)]
    names = [each.name or str(index) for index, each in enumerate(signals)]
    index = max(candidates(names, lead), key=lambda index: _likeness_to_ecg(signals[index]))
    chosen = signals[index]
    if chosen.damaged:
        raise InputError(f"column {names[index]} holds many cells that are not numbers")

    rate, places = _timing(times, fs or stated_rate(table.notes), given=bool(fs))
    check_length(len(chosen.values) if places is None else int(places[-1]), rate)
    signal = np.array(chosen.values, np.float64)
    if places is not None and places[-1] >= len(signal):
        signal = np.full(places[-1] + 1, np.nan)
        signal[places] = chosen.values
    name = without_unit(chosen.name) or stated_lead(table.notes) or names[index]
    return Recording(_without_footer(signal), rate, name, stated_unit(chosen.name, table.notes))


def _tells_time(column: Column) -> bool:
    if ECG.search(column.name) and not TIME.search(column.name):
        return False
    return is_rising(column.sample) or (
        bool(TIME.search(column.name)) and np.ptp(column.sample) == 0
    )


def _likeness_to_ecg(column: Column) -> int:
    """Of equals, the first is taken."""
    values = column.sample
    if len(np.unique(values)) < LEVELS:
        return 0
    slopes = np.diff(values / np.ptp(values))
    return 1 + int((slopes**4).mean() > SPIKY * (slopes**2).mean() ** 2)


def _timing(
    times: list[Column], stated: float | None, given: bool
) -> tuple[float, np.ndarray | None]:
    """The rate, and the place of each row if a column tells it. The user's own rate always wins."""
    timings: list[Timing] = []
    problems = []
    for column in sorted(times, key=lambda column: column.is_clock):  # a clock is the coarsest
        if column.is_clock or is_rising(column.sample):
            try:
                values = np.asarray(column.values, np.float64)
                timings.append(timing_of(column.name, values, column.is_clock, stated))
            except InputError as problem:
                problems += [problem] if column.is_clock or TIME.search(column.name) else []
    timing = min(timings, key=lambda timing: not timing.fs, default=None)
    measured, places = (timing.fs, timing.places) if timing else (None, None)
    if given and stated:
        return stated, places
    if stated and measured and abs(measured / stated - 1) > DISAGREEMENT:
        raise InputError(
            f"it states {stated:g} Hz, but its times give {measured:.4g} Hz; choose with --fs"
        )
    if stated and not MIN_FS <= stated <= MAX_FS:
        raise InputError(f"it states a sampling rate of {stated:g} Hz; give the true one with --fs")
    if rate := stated or measured:
        return rate, places
    raise problems[0] if problems else InputError("it gives no sampling rate; give it with --fs")


def _without_footer(signal: np.ndarray) -> np.ndarray:
    """Lines after the last sample are not missing samples."""
    return signal[: len(signal) - np.isnan(signal[::-1]).argmin()]
