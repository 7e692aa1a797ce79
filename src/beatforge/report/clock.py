"""Times as the report shows them, and as a user gives them."""

import re
from dataclasses import dataclass
from datetime import datetime

from beatforge.errors import InputError

NUMBER = r"\d{1,9}(?:\.\d*)?|\.\d+"
TIMES = "seconds, m:ss, h:mm:ss, as in 1h30m, or a time of day as the report shows it"
TIME_OF_DAY = re.compile(r"((?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d*)?)(?: ?\+(\d\d?)d)?")
DAY_S = 86400


def seconds(text: str) -> float:
    """A time from the start of a recording."""
    clock = r"(?:(\d{1,9}):(?=[0-5]?\d:))?(\d{1,9}):([0-5]?\d(?:\.\d*)?)"
    units = rf"(?=.)(?:({NUMBER})h)?(?:({NUMBER})m(?:in)?)?(?:({NUMBER})s?)?"
    if not (parts := re.fullmatch(clock, text.strip()) or re.fullmatch(units, text.strip())):
        raise InputError(f"{text!r} is no time; give {TIMES}")
    hours, minutes, rest = (float(part or 0) for part in parts.groups())
    return 3600 * hours + 60 * minutes + rest


def elapsed(seconds: float) -> str:
    """As m:ss or h:mm:ss."""
    minutes, rest = divmod(int(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{rest:02}" if hours else f"{minutes}:{rest:02}"


def lasting(length_s: float) -> str:
    minutes, rest = divmod(round(length_s), 60)
    if minutes < 2:
        return f"{length_s:.1f} s"
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


@dataclass(frozen=True)
class Clock:
    """The time of day if the start is known, else the time from it. The date is never shown."""

    start: datetime | None

    @property
    def origin_s(self) -> float:
        """What the clock reads at the start."""
        at = self.start
        return at.hour * 3600 + at.minute * 60 + at.second + at.microsecond / 1e6 if at else 0

    def __call__(self, seconds: float) -> str:
        if not self.start:
            return elapsed(seconds)
        days, rest = divmod(int(self.origin_s + seconds + 1e-6), DAY_S)
        time = f"{rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}"
        return f"{time} +{days}d" if days else time

    def seconds(self, text: str) -> float:
        """From the start. hh:mm:ss is a time of day if this clock has one, so it reads its own."""
        if not self.start or not (found := TIME_OF_DAY.fullmatch(text.strip())):
            return seconds(text)
        after_s = seconds(found[1]) + DAY_S * int(found[2] or 0) - self.origin_s
        return after_s + DAY_S if after_s <= -1 else max(after_s, 0)
