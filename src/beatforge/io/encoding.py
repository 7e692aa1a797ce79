"""From bytes to text."""

import math
import re
from pathlib import Path
from typing import TextIO

from charset_normalizer import from_bytes

SAMPLE = 1 << 16
# The start of a file, cut where it splits no character of UTF-8, UTF-16 or UTF-32.
WHOLE_CHARACTERS = re.compile(rb"(?s)(?:....)*(?![\x80-\xbf])|")
# Code pages differ only in names and units, and a line of those is too little to tell them apart.
ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]


def open_text(path: Path) -> TextIO:
    with path.open("rb") as file:
        sample = WHOLE_CHARACTERS.findall(file.read(SAMPLE + 1))[0]
    # Rows of numbers are in no language, and the default threshold would reject them as noise.
    best = from_bytes(
        sample,
        cp_isolation=ENCODINGS,
        threshold=math.inf,
        language_threshold=1,
        preemptive_behaviour=False,
    )[0]
    encoding = best.encoding.replace("ascii", "utf_8")  # the rest of the file may hold more
    return path.open(encoding=encoding, errors="replace")
