"""Dates and times of day, as they are written in cells and notes."""

import re
from datetime import UTC, datetime

import pandas as pd
from dateutil import parser

CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)")
ZONE = r":\d\d(?:[.,]\d+)?[_ ]?(?:UTC|GMT)?([-+])(\d\d):?(\d\d)$"
ISO_DATE = r"\d{4}-\d\d-\d\d"
MONTH = r"[^\W\d_]{3,10}\.?"
DATE = (
    r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}\.?|"
    rf"(?:{MONTH},? )?(?:\d\d?\.?[ -]{MONTH}|{MONTH} +\d\d?),?[ -]\d{{2,4}}"
)
STAMP = re.compile(
    rf"(?P<date>(?<![\w.])(?:{DATE}),? +(?:at )?)?(?P<clock>\d\d?:\d\d:\d\d(?:[.,:]\d+)?)"
    r"(?P<rest>(?: ?[AP]M)?(?: (?:[A-Z]{3,4}\b|Z\b))?(?: ?[-+]\d\d:?\d\d(?![\d.]))?)"
)
UNAMBIGUOUS = re.compile(r"^\W*(\d{4}[-/.]\d\d?[-/.]\d\d?|(\d\d?\W+)?[a-z]{3}.*\d{4})", re.I)
EPOCH_S = (1e9, 4e9)


def without_spaces(text: str) -> str:
    """Replace spaces and commas inside timestamps, where they could pass for separators."""

    def join(found: re.Match[str]) -> str:
        date = re.sub(r"[, ]+", "_", found["date"] or "")
        return date + found["clock"] + found["rest"].replace(" ", "_")

    return STAMP.sub(join, text)


def seconds_of(cells: pd.Series) -> pd.Series:
    """Return times of day in seconds, less their UTC offsets, so summer time makes no jump.

    Dates of the form 2030-01-05 count too, so that a jump of days is seen.
    """
    parts = cells.str.replace(",", ".").str.extract(CLOCK).astype(float)
    seconds = 3600 * parts[0].fillna(0) + 60 * parts[1] + parts[2]
    first = next(iter(cells.dropna()[:1]), "")
    if re.match(ISO_DATE, first) and not re.search("[AP]M", first, re.IGNORECASE):
        dates = pd.to_datetime(cells.str[:10], format="%Y-%m-%d", errors="coerce")
        seconds += (dates - pd.Timestamp(0)).dt.total_seconds()
    if re.search(ZONE, first):
        sign, hours, minutes = (part for _, part in cells.str.extract(ZONE).items())
        seconds -= (sign + "60").astype(float) * (60 * hours.astype(float) + minutes.astype(float))
    return seconds


def as_datetime(stamp: str) -> datetime | None:
    """Parse a timestamp. Return None if it has no time, or day and month could be confused."""
    text = stamp.replace("_", " ").strip("\0 '\"[]")
    if not (UNAMBIGUOUS.match(text) and CLOCK.search(text)):
        return None
    try:
        return parser.parse(re.sub(r" (?!UTC|GMT)[A-Z]{3,4}\b", "", text))
    except (ValueError, OverflowError):
        return None


def from_epoch(value: float) -> datetime | None:
    """Return the date of a Unix time in s, ms, µs or ns, or None if it is none."""
    for seconds in (value / 1000**power for power in range(4)):
        if EPOCH_S[0] < seconds < EPOCH_S[1]:
            return datetime.fromtimestamp(seconds, UTC)
    return None
