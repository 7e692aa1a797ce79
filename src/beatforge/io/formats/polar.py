"""Polar's .hrm files, which hold either RR intervals or heart rates."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from beatforge.errors import InputError
from beatforge.io.encoding import open_text
from beatforge.io.intervals import IntervalsError
from beatforge.io.leads import Lead, Recording

BEAT_TO_BEAT = "238"  # in place of the seconds between two rows


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    with open_text(path) as text:
        header, _, rows = text.read().partition("[HRData]")
    fields = dict(re.findall(r"^(\w+)=(\S*)", header, re.MULTILINE))
    if fields.get("Interval") != BEAT_TO_BEAT:
        raise InputError("it is a Polar file of heart rates, with no RR intervals and no ECG")
    rr_ms = np.array(re.findall(r"^[ \t]*(\d+)", rows.partition("[")[0], re.MULTILINE), float)
    stamp = f"{fields.get('Date')}T{fields.get('StartTime', '').zfill(10)}"
    is_dated = re.fullmatch(r"\d{8}T\d\d:\d\d:\d\d\.\d", stamp)
    raise IntervalsError(rr_ms, True, datetime.fromisoformat(stamp) if is_dated else None)
