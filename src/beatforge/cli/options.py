"""The options that several commands share."""

import re
from pathlib import Path
from typing import Annotated

from typer import Option

from beatforge.errors import InputError

NUMBER = r"\d{1,9}(?:\.\d*)?|\.\d+"
TIMES = "seconds, m:ss, h:mm:ss, or as in 1h30m"

LeadOption = Annotated[str | None, Option(help="Name, index or 'all'; default the first ECG.")]
ReleaseOption = Annotated[Path | None, Option(help="Models to use; default the shipped ones.")]


def seconds(text: str) -> float:
    """A time from the start of a recording."""
    clock = r"(?:(\d{1,9}):(?=[0-5]?\d:))?(\d{1,9}):([0-5]?\d(?:\.\d*)?)"
    units = rf"(?=.)(?:({NUMBER})h)?(?:({NUMBER})m(?:in)?)?(?:({NUMBER})s?)?"
    if not (parts := re.fullmatch(clock, text.strip()) or re.fullmatch(units, text.strip())):
        raise InputError(f"{text!r} is no time; give {TIMES}")
    hours, minutes, rest = (float(part or 0) for part in parts.groups())
    return 3600 * hours + 60 * minutes + rest
