"""Where live samples come from. A source yields chunks of samples, and words on its own state."""

import errno
import math
import os
import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from beatforge.errors import InputError
from beatforge.io.leads import Lead
from beatforge.io.recording import read
from beatforge.io.tables.dialect import sniff
from beatforge.limits import check_rate

PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
if sys.platform != "win32":
    import termios

    PORT_ERRORS += (termios.error,)  # pyserial lets it through, and it is no OSError

RUNNING, UNPLUGGED, ENDED = "running", "unplugged", "ended"
TICK_S, RETRY_S = 0.04, 0.5
LONGEST_LINE = 256
NUMBER = re.compile(rb"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
AMBIGUOUS = re.compile(rb"(\w+:)?[-+]?\d+,\d+")  # two values, or one with a decimal comma
PLAIN = re.compile(rb"(\w+:)?[-+]?\d+(,[-+]?\d+)?")
OTHERWISE_SEPARATED = re.compile(rb"[;\t]|\d,? +[-+\w]")
SNIFFED_LINES = 64
LARGEST = 1e15

Event = np.ndarray | str


@dataclass(frozen=True)
class Source:
    events: Iterable[Event]
    fs: float
    name: str
    unit: str = ""
    is_live: bool = True


def open_source(name: str, fs: float | None, lead: Lead, baud: int, speed: float) -> Source:
    if name != "-" and not Path(name).is_char_device() and not re.fullmatch(r"COM\d+", name):
        recording = read(name, lead, fs)
        if recording.leads:
            raise InputError(f"the monitor follows one lead; choose from {recording.lead}")
        events = _replay(recording.signal, recording.fs * speed)
        shown = f"{Path(name).name}, lead {recording.lead}"
        return Source(events, recording.fs, shown, recording.unit, is_live=False)
    if fs is None:
        raise InputError("a port or a pipe does not tell its sampling rate; give it with --fs")
    check_rate(fs)
    if lead is not None and not str(lead).isdecimal():
        raise InputError("for a port or a pipe, --lead is the index of a column, from 0")
    column = -1 if lead is None else int(lead)
    if name == "-":
        return Source(_pipe(column), fs, "standard input")
    return Source(_port(name, baud, column), fs, f"{name} at {baud} baud")


def samples_in(chunks: Iterable[bytes], column: int) -> Iterator[np.ndarray]:
    """One sample for each line, NaN if it is garbled, so that the time is kept."""
    waiting, decimal_comma = list[bytes](), None
    for lines, is_last in _lines_in(chunks):
        waiting += lines
        if decimal_comma is None and any(map(AMBIGUOUS.fullmatch, waiting)):
            if len(waiting) < SNIFFED_LINES and not is_last:
                continue
            decimal_comma = column < 1 and _has_decimal_commas(waiting)
        yield np.array([_sample(line, column, bool(decimal_comma)) for line in waiting])
        waiting = []


def _lines_in(chunks: Iterable[bytes]) -> Iterator[tuple[list[bytes], bool]]:
    rest = b""
    for chunk in chunks:
        *lines, rest = re.split(rb"[\r\n]", rest + chunk)
        rest = rest if len(rest) <= LONGEST_LINE else b"?"
        yield [kept for line in lines if (kept := line.strip(b" \t,;"))], False
    yield [rest.strip()] if rest.strip() else [], True


def _has_decimal_commas(lines: list[bytes]) -> bool:
    """Whether `1,512` is one value. It is if it looks so to a table's reader, or is a few volts."""
    texts = [line.decode().rpartition(":")[2] for line in lines if PLAIN.fullmatch(line)]
    if 2 * sum("," in each for each in texts) <= len(texts):  # the odd one is garbled
        return False
    widths = {len(each.lstrip("+-")) for each in texts[1:]}
    are_volts = len(widths) == 1 and all(re.match(r"[-+]?\d,", each) for each in texts[1:])
    return are_volts or sniff(texts, []).decimal == ","


def _sample(line: bytes, column: int, decimal_comma: bool) -> float:
    # Beside another separator, a comma between digits is a decimal one.
    if decimal_comma or OTHERWISE_SEPARATED.search(line):
        line = re.sub(rb"(?<=\d),(?=\d)", b".", line)
    cells = re.split(rb"\s*[,;]\s*|\s+", line)
    cell = cells[column].rpartition(b":")[2] if column < len(cells) else b""  # as in ecg:512
    value = float(cell) if NUMBER.fullmatch(cell) else math.nan
    return value if abs(value) < LARGEST else math.nan


def _replay(signal: np.ndarray, samples_per_s: float) -> Iterator[Event]:
    size, began = math.ceil(TICK_S * samples_per_s), time.monotonic()
    for start in range(0, len(signal), size):
        time.sleep(max(began + start / samples_per_s - time.monotonic(), 0))
        chunk = signal[start : start + size]
        yield np.where(np.isfinite(chunk), chunk, np.nan)


def _pipe(column: int) -> Iterator[Event]:
    yield from samples_in(iter(lambda: os.read(sys.stdin.fileno(), 1 << 14), b""), column)


def _port(name: str, baud: int, column: int) -> Iterator[Event]:
    """A port that cannot be opened is refused now. One that goes away later is waited for."""
    import serial

    try:
        port = serial.Serial(name, baud, timeout=TICK_S, exclusive=True)
    except PORT_ERRORS as error:
        is_busy = getattr(error, "errno", None) in (errno.EAGAIN, errno.EBUSY)
        cause = "another program has it open" if is_busy else error
        raise InputError(f"cannot open {name} as a serial port: {cause}") from None

    def events() -> Iterator[Event]:
        while True:
            try:
                if not port.is_open:
                    port.open()
                yield RUNNING
                yield from samples_in(iter(lambda: port.read(4096), None), column)
            except PORT_ERRORS:
                with suppress(*PORT_ERRORS):
                    port.close()
                yield UNPLUGGED
                time.sleep(RETRY_S)

    return events()
