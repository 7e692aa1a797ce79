"""What the lines above a table say of it.

They may hold a person's details, so only a rate, a unit, a start and a lead's name leave here.
"""

import math
import re
from datetime import datetime
from typing import Any

from beatforge.errors import InputError
from beatforge.io.leads import ECG
from beatforge.io.names import PERSONAL, shown_name
from beatforge.io.tables.stamps import as_datetime

VOLTS = re.compile(r"(?<![a-z])([mnuµμ]?)v(?:olts?)?(?![a-z\d])", re.IGNORECASE)
RATE_KEY = (
    r"sampl\w*[ _-]?(?:rate|freq\w*)|(?<![a-z])fs(?![a-z])|abtast\w+|messrate|chantillon\w*|"
    r"muestreo|amostragem|campionamento"
)
AMOUNT = r"(?<![\d.])(\d+(?:[.,]\d+)?)[\s\"',;]*(k?)"
KEYED = re.compile(rf"(?:{RATE_KEY})[^\d\n]{{0,24}}{AMOUNT}(?:hz|(?![a-z\d]))?", re.IGNORECASE)
HERTZ = re.compile(rf"{AMOUNT}(?:hz|her[tcz]|гц|герц|ヘルツ|赫|헤르츠)", re.IGNORECASE)
INTERVAL = re.compile(
    r"(?:^\W*interval|sampl\w*[ _-]?(?:interval|period))\W+(\d[\d.,e-]*) *([muµμ]?)s(?:ec\w*)?\b|"
    r"^\W*(\d[\d.,e-]*) *([muµμ]?)s(?:ec)?/sample",
    re.IGNORECASE,
)
SECONDS = {"": 1, "m": 1e-3} | dict.fromkeys("uµμ", 1e-6)
NOT_THE_RATE = re.compile(
    r"filt|notch|pass|band|mains|power|cut|netz|grenz|range|limit|response|(?<![a-z])[lhb][pw]f?(?![a-z])|"
    r"(\d|dc) ?(k?hz)? ?([-~/<\u2013\u2026]|\.\.|to|bis|à) ?[\d.]+ ?k?hz|[<\u2264] ?\d",
    re.IGNORECASE,
)
MAINS_HZ = {50, 60}
WIDEST_BAND_HZ = 150  # beside a channel's name, so low an amount may as well be its filter
NAMED_LEAD = re.compile(
    r"^\W*(\w+)\W+(\1 I{1,3})\W*$|^\W*(?:lead|labels?)\W+(\w[\w ]{0,11}?)\W*$", re.IGNORECASE
)
START = re.compile(r"(?:record|start|creat|acqui|aufzeichn|^\W*date)\D*?[,;:=\t]\W*(\w.*)", re.I)
RATE_FIELD = re.compile(
    r"fs|f_s|sf|sr|srate|sfreq|frequency|hz|(ecg_?)?sampl\w*(rate|freq\w*)(_?hz)?", re.IGNORECASE
)


def notes_of_fields(fields: dict[str, Any]) -> list[str]:
    """Return the fields for rate, start and unit, written as lines of a preamble."""
    notes = [f"fs {value}" for key, value in fields.items() if RATE_FIELD.fullmatch(key)]
    if "isi" in fields:  # BIOPAC's
        notes.append(f"{fields['isi']} {fields.get('isi_units', '')}/sample")
    wanted = (key for key in fields if re.match(r"start|record|date$|units?$", key, re.IGNORECASE))
    others = (key for key in wanted if "hz" not in str(fields[key]).lower())
    return notes + [f"{key}: {fields[key]}" for key in others]


def stated_rate(notes: list[str]) -> float | None:
    """The rate under a known key or, as devices translate their keys, the one amount in hertz."""
    keyed = (line for line in notes if not INTERVAL.search(line))
    rates = {_hertz(found) for line in keyed for found in KEYED.finditer(line)}
    for found in filter(None, map(INTERVAL.search, notes)):
        step = float((found[1] or found[3]).replace(",", "."))
        rates.add(round(1 / (step * SECONDS[(found[2] or found[4] or "").lower()] or math.inf), 3))
    if not rates:
        rates = {
            rate
            for line in notes
            if not NOT_THE_RATE.search(line)
            for rate in map(_hertz, HERTZ.finditer(line))
            if rate > WIDEST_BAND_HZ or not (ECG.search(line) or rate in MAINS_HZ or "(" in line)
        }
    if len(rates) > 1 and max(rates) > 1.001 * min(rates):
        listed = " and ".join(f"{rate:g}" for rate in sorted(rates))
        raise InputError(f"it states rates of {listed} Hz; give the right one with --fs")
    return max(rates, default=None)


def _hertz(found: re.Match[str]) -> float:
    kilo = found[2] and found[0].lower().endswith("hz")
    return float(found[1].replace(",", ".")) * (1000 if kilo else 1)


def stated_lead(notes: list[str]) -> str:
    names = [found[2] or shown_name(found[3]) for found in map(NAMED_LEAD.match, notes) if found]
    return next(iter(names), "")


def stated_start(notes: list[str]) -> datetime | None:
    found = (START.search(line) for line in notes if not PERSONAL.search(line))
    return next(filter(None, (as_datetime(each[1].rstrip(",;\t")) for each in found if each)), None)


def stated_unit(name: str, notes: list[str]) -> str:
    """The unit in a column's name, or else one that is all of a line's value."""
    values = [re.split(r"[,;:=\t]+", line.strip(" \t,;"))[-1].strip(' "') for line in notes]
    found = [VOLTS.search(name[1:]), *map(VOLTS.fullmatch, [name, *values])]
    prefix = next((each[1].lower() for each in found if each), None)
    return "" if prefix is None else f"{'u' if prefix in ('µ', 'μ') else prefix}V"
