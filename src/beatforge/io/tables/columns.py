"""From a table to a recording: which rows are samples, and which columns are leads or times."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import chain, compress

import numpy as np
import pandas as pd

from beatforge.errors import InputError
from beatforge.io import intervals
from beatforge.io.bounds import check_gaps
from beatforge.io.leads import ALL, ECG, INSPECTED, Channel, Lead, Recording, choose
from beatforge.io.names import shown_name
from beatforge.io.tables.preamble import stated_lead, stated_rate, stated_start, stated_unit
from beatforge.io.tables.stamps import CLOCK, as_datetime, from_epoch, seconds_of
from beatforge.io.tables.timing import TIME, Timing, is_rising, packet_order, timing_of, unwrapped
from beatforge.limits import MAX_FS, MIN_FS, check_length

DISAGREEMENT = 0.03
HELD = 0.9  # of the rows, in which a value is that of the row before
LONGEST_FOOTER = 20  # rows


@dataclass(frozen=True)
class Column:
    name: str  # empty if it has none
    values: np.ndarray
    is_clock: bool = False  # times of day, in seconds
    damaged: bool = False
    start: datetime | None = None  # of a column of stamps
    unit: str = ""

    @property
    def sample(self) -> np.ndarray:
        values = np.asarray(self.values[:INSPECTED], np.float64)
        return values[np.isfinite(values)]

    @property
    def stamps(self) -> np.ndarray:
        values = np.asarray(self.values, np.float64)
        return unwrapped(values) if self.is_clock else values


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    notes: list[str]  # the lines above the rows
    empty: np.ndarray | None = None  # for each row of a text, whether it holds nothing at all
    garbled: int = 0  # its first rows, which were samples and cannot be read


def to_recording(table: Table, lead: Lead, fs: float | None) -> Recording:
    several = len(table.columns) > 1
    table = _in_order(table) if several else table
    is_time = [each.is_clock or (several and _is_time(each)) for each in table.columns]
    if not is_time or all(is_time):
        raise InputError("it holds no signal")
    values = [each.values for each in table.columns]
    rows = _sample_rows(values, is_time, table.empty, table.garbled)
    columns = [replace(each, values=each.values[rows]) for each in table.columns]
    times = list(compress(columns, is_time))
    signals = [each for each, timed in zip(columns, is_time, strict=True) if not timed]
    if not fs and lead in (None, ALL):
        _refuse_intervals(signals, times, table.notes)
    try:
        rate, places = _timing(times, fs or stated_rate(table.notes), given=bool(fs))
    except InputError:  # a wrong lead is the first thing to mend
        choose([_channel(each, table, MIN_FS, None) for each in signals], lead, None)
        raise
    check_length(len(signals[0].values) if places is None else int(places[-1]), rate)
    if places is not None:
        check_gaps(places, rate)
    channels = [_channel(each, table, rate, places) for each in signals]
    if len(channels) == 1 and not signals[0].name:
        channels = [replace(channels[0], title=stated_lead(table.notes))]
    return choose(channels, lead, None, _start(times) or stated_start(table.notes))


def _in_order(table: Table) -> Table:
    """Turn a table that is newest first, or put back packets that arrived out of turn."""
    times = [each for each in table.columns if TIME.search(each.name) or not ECG.search(each.name)]
    order: np.ndarray | slice | None = slice(None, None, -1)
    if any(is_rising(n.sample) for n in times) or not any(is_rising(-n.sample) for n in times):
        orders = (packet_order(each.stamps) for each in times)
        order = next((each for each in orders if each is not None), None)
    if order is None:
        return table
    columns = [_reordered(each, order) for each in table.columns]
    return Table(columns, table.notes, None if table.empty is None else table.empty[order])


def _reordered(column: Column, order: np.ndarray | slice) -> Column:
    moved, start = replace(column, values=column.values[order]), column.start
    if start:  # which is the stamp of the row that was first
        stamps = moved.stamps[np.isfinite(moved.stamps)]
        start -= timedelta(seconds=stamps[-1] - stamps[0] if isinstance(order, slice) else 0)
    return replace(moved, start=start)


def _channel(column: Column, table: Table, fs: float, places: np.ndarray | None) -> Channel:
    def load() -> np.ndarray:
        if column.damaged:
            name = shown_name(column.name) or "of samples"
            raise InputError(f"column {name} holds many cells that are not numbers")
        if places is None or places[-1] < len(column.values):
            return np.array(column.values, np.float64)
        signal = np.full(places[-1] + 1, np.nan)
        signal[places] = column.values
        return signal

    unit = stated_unit(f"{column.name} {column.unit}".strip(), table.notes)
    return Channel(column.name, load, fs, unit)


def _start(times: list[Column]) -> datetime | None:
    epochs = (from_epoch(n.sample[0]) for n in times if TIME.search(n.name) and len(n.sample))
    return next(filter(None, chain((each.start for each in times), epochs)), None)


def _refuse_intervals(signals: list[Column], times: list[Column], notes: list[str]) -> None:
    """Raise IntervalsError if the table holds RR intervals and no ECG.

    They are known by their name, by stamps that they add up to, or as bare numbers by their look.
    """
    if any(ECG.search(n.name) and not intervals.NAME.fullmatch(n.name) for n in signals):
        return
    stamps = [each.stamps for each in times]
    is_bare = len(signals) == 1 and not (times or stated_rate(notes))
    for column in sorted(signals, key=lambda each: not intervals.NAME.fullmatch(each.name)):
        if column.damaged or not (scale := intervals.scale_to_ms(column.sample)):
            continue
        rr_ms = scale * np.asarray(column.values, np.float64)
        is_held = len(signals) > 1 and np.mean(np.diff(rr_ms) == 0) > HELD  # beside each sample
        is_named = bool(intervals.NAME.fullmatch(column.name)) and not is_held
        is_certain = is_named or any(intervals.add_up_to(rr_ms, each) for each in stamps)
        if is_certain or (is_bare and intervals.could_be_intervals(rr_ms)):
            start = _start(times) or stated_start(notes)
            raise intervals.IntervalsError(rr_ms, is_certain, start, stamps)


def _is_time(column: Column) -> bool:
    if ECG.search(column.name) and not TIME.search(column.name):
        return bool((np.diff(column.sample) > 0).sum() >= max(len(column.sample) - 1, 1))
    is_named = bool(TIME.search(column.name))
    return is_rising(column.sample) or (is_named and len(set(column.sample)) < 2)


def _timing(
    times: list[Column], stated: float | None, given: bool
) -> tuple[float, np.ndarray | None]:
    """Return the rate in Hz, and each row's sample index if a column gives times.

    A rate `given` by the user is never checked against them.
    """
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


def _sample_rows(
    columns: list[np.ndarray], are_times: list[bool], empty: np.ndarray | None, garbled: int
) -> np.ndarray | slice:
    """Return the index of the rows that are samples, missing ones included.

    `empty` marks the blank rows of a text, and is None for arrays.
    """
    if empty is None:
        return slice(None)
    times = [each for each, is_time in zip(columns, are_times, strict=True) if is_time]
    signals = [each for each, is_time in zip(columns, are_times, strict=True) if not is_time]
    end = _end(times, signals)
    if times:  # a row without any number may be a rule, and only the times can tell
        empty = np.all([np.isnan(each) for each in columns], axis=0)
        empty[:garbled] = False
    if not empty[:end].any():
        return slice(end)
    filled = np.flatnonzero(~empty[:end])
    lost = np.diff(filled) - 1  # empty rows after each filled one
    if times:
        steps = np.diff(times[0][filled])
        usual = np.nanmean(steps[lost == 0]) if (lost == 0).any() else np.nanmedian(steps)
        lost *= steps > (1 + lost / 2) * usual
    elif _is_regular(np.flatnonzero(lost)):
        lost = (lost - lost[lost > 0].min()).clip(0)
    lost = np.append(lost, 0)
    return np.repeat(filled - np.cumsum(lost + 1) + lost + 1, lost + 1) + np.arange(sum(lost + 1))


def _is_regular(places: np.ndarray) -> bool:
    """Whether blank rows come at even steps, and so are layout."""
    return len(places) > 2 and np.mean(np.diff(places) == np.median(np.diff(places))) > 0.9


def _end(times: list[np.ndarray], signals: list[np.ndarray]) -> int:
    """Return the number of rows before any footer or row of totals."""
    known = np.any([np.isfinite(each) for each in signals], axis=0)
    end = len(known) - int(known[::-1].argmax())
    for each in times[:1]:
        stamped = np.flatnonzero(np.isfinite(each[:end]))
        end = stamped[-1] + 1 if len(stamped) and end - stamped[-1] <= LONGEST_FOOTER else end
    if any(_ends_in_its_sum(each[:end]) for each in signals):
        return _end([each[: end - 1] for each in times], [each[: end - 1] for each in signals])
    return int(end)


def _ends_in_its_sum(values: np.ndarray) -> bool:
    body = values[:-1][np.isfinite(values[:-1])]
    if not len(body) or body.min() <= values[-1] <= body.max():
        return False
    return bool(np.isclose(values[-1], body.sum(), rtol=1e-3))


def columns_of(frame: pd.DataFrame) -> list[Column]:
    """Return the frame's columns of numbers and times."""
    columns = []
    for key, values in frame.items():
        name, first = str(key), next(iter(values.dropna()[:1]), None)
        if values.dtype.kind in "mM":
            start = first.floor("us").to_pydatetime() if isinstance(first, pd.Timestamp) else None
            seconds = (values - first).dt.total_seconds().to_numpy()
            columns.append(Column("time [s]", seconds, start=start))
        elif isinstance(first, str) and CLOCK.search(first):
            seconds = seconds_of(values.astype("string")).to_numpy(float, na_value=float("nan"))
            columns.append(Column(name, seconds, is_clock=True, start=as_datetime(first)))
        elif values.dtype.kind in "iuf":
            numbers = values.to_numpy(float, na_value=float("nan"))
            columns.append(Column(name, numbers))
    return columns
