"""From a table to a recording: which column is the ECG, and which one tells the time."""

from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain, compress

import numpy as np

from beatforge.errors import InputError
from beatforge.io import intervals
from beatforge.io.leads import ALL, ECG, JUDGED, OTHER, Channel, Lead, Recording, choose
from beatforge.io.tables.preamble import stated_lead, stated_rate, stated_start, stated_unit
from beatforge.io.tables.rows import sample_rows
from beatforge.io.tables.stamps import from_epoch
from beatforge.io.tables.timing import TIME, Timing, is_rising, timing_of
from beatforge.limits import MAX_FS, MIN_FS, check_length

DISAGREEMENT = 0.03


@dataclass(frozen=True)
class Column:
    name: str  # empty if it has none
    values: np.ndarray
    shown: str = ""  # what may be shown of the name
    is_clock: bool = False  # times of day, in seconds
    damaged: bool = False
    start: datetime | None = None  # of a column of stamps
    unit: str = ""

    @property
    def sample(self) -> np.ndarray:
        values = np.asarray(self.values[:JUDGED], np.float64)
        return values[np.isfinite(values)]


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    notes: list[str]  # the lines above the rows
    empty: np.ndarray | None = None  # for each row of a text, whether it holds nothing at all


def to_recording(table: Table, lead: Lead, fs: float | None) -> Recording:
    several = len(table.columns) > 1
    telling = [each.is_clock or (several and _tells_time(each)) for each in table.columns]
    if not telling or all(telling):
        raise InputError("it holds no signal")
    values = [each.values for each in table.columns]
    rows = sample_rows(values, telling, table.empty)
    columns = [replace(each, values=each.values[rows]) for each in table.columns]
    times, signals = (
        list(compress(columns, telling)),
        [c for c, t in zip(columns, telling, strict=True) if not t],
    )
    if not fs and lead in (None, ALL):
        _refuse_intervals(signals, times, table.notes)
    try:
        rate, places = _timing(times, fs or stated_rate(table.notes), given=bool(fs))
    except InputError:  # a wrong lead is the first thing to mend
        choose([_channel(each, table, MIN_FS, None) for each in signals], lead, None)
        raise
    check_length(len(signals[0].values) if places is None else int(places[-1]), rate)
    channels = [_channel(each, table, rate, places) for each in signals]
    if len(channels) == 1 and not signals[0].name:
        channels = [replace(channels[0], shown=stated_lead(table.notes))]
    return choose(channels, lead, None, _start(times) or stated_start(table.notes))


def _channel(column: Column, table: Table, fs: float, places: np.ndarray | None) -> Channel:
    def load() -> np.ndarray:
        if column.damaged:
            raise InputError(
                f"column {column.shown or 'of samples'} holds many cells that are not numbers"
            )
        if places is None or places[-1] < len(column.values):
            return np.array(column.values, np.float64)
        signal = np.full(places[-1] + 1, np.nan)
        signal[places] = column.values
        return signal

    unit = stated_unit(f"{column.name} {column.unit}".strip(), table.notes)
    return Channel(column.name, load, fs, unit, column.shown)


def _start(times: list[Column]) -> datetime | None:
    epochs = (
        from_epoch(each.sample[0]) for each in times if TIME.search(each.name) and len(each.sample)
    )
    return next(filter(None, chain((each.start for each in times), epochs)), None)


def _refuse_intervals(signals: list[Column], times: list[Column], notes: list[str]) -> None:
    """A column that is named so, beside no ECG; or bare numbers that can hardly be one."""
    named = [each for each in signals if intervals.NAME.fullmatch(each.name)]
    unknown = [n for n in signals if not (intervals.NAME.fullmatch(n.name) or OTHER.search(n.name))]
    is_bare = len(signals) == 1 and not (signals[0].name or times or stated_rate(notes))
    if not (is_bare or (named and not unknown)) or (column := (named or signals)[0]).damaged:
        return
    rr_ms = intervals.in_milliseconds(np.asarray(column.values, np.float64))
    if rr_ms is not None and (named or intervals.could_be_intervals(rr_ms)):
        raise intervals.IntervalsError(rr_ms, bool(named), _start(times) or stated_start(notes))


def _tells_time(column: Column) -> bool:
    if ECG.search(column.name) and not TIME.search(column.name):
        return bool((np.diff(column.sample) > 0).sum() >= max(len(column.sample) - 1, 1))
    return is_rising(column.sample) or (
        bool(TIME.search(column.name)) and len(set(column.sample)) < 2
    )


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
