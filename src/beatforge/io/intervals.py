"""A list of RR intervals, as a chest strap exports it, where an ECG was looked for."""

import re
from datetime import datetime

import numpy as np

from beatforge.errors import InputError
from beatforge.io.leads import is_spiky

NAME = re.compile(r"(rri?|r[_-]r|ibi|nn)([ _-]?intervals?)?[\W_]*(m?s(ec\w*)?\W*)?", re.IGNORECASE)
USUAL_MS = (250, 2500)
FEWEST = 8  # of a list with no name
NAMED = "it is a list of RR intervals, and no ECG; `beatforge analyze` and `analyze_rr` take those"
GUESSED = "looks like a list of RR intervals; if it is an ECG, give its rate with --fs"


class IntervalsError(InputError):
    """Raised by `read` for a list of RR intervals. It carries them, for `beatforge analyze`."""

    def __init__(self, rr_ms: np.ndarray, is_named: bool, start: datetime | None) -> None:
        super().__init__(NAMED if is_named else f"it gives no sampling rate, and {GUESSED}")
        self.rr_ms, self.start = rr_ms[~np.isnan(rr_ms)], start
        self.warnings = [] if is_named else [f"it {GUESSED}"]
        if lost := len(rr_ms) - len(self.rr_ms):
            self.warnings.append(f"{lost:,} of its rows hold no interval, and are left out")

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)


def in_milliseconds(values: np.ndarray) -> np.ndarray | None:
    """Return intervals given in ms or s as ms, or None if their median fits neither."""
    known = values[np.isfinite(values)]
    for scale in (1, 1000) if len(known) else ():
        if USUAL_MS[0] <= scale * np.median(known) <= USUAL_MS[1]:
            return scale * values
    return None


def could_be_intervals(rr_ms: np.ndarray) -> bool:
    """Whether the values are likely RR intervals, and not ADC counts with wide QRS spikes."""
    rr_ms = rr_ms[np.isfinite(rr_ms)]
    if len(rr_ms) < FEWEST or rr_ms.min() <= 0 or not np.ptp(rr_ms):
        return False
    slopes = np.diff(rr_ms)
    steep = slopes * (np.abs(slopes) >= np.quantile(np.abs(slopes), 0.9))
    has_complexes = is_spiky(rr_ms) and steep[1:] @ steep[:-1] > -0.3 * (steep @ steep)
    return not has_complexes and bool(np.mean(np.clip(rr_ms, *USUAL_MS) == rr_ms) > 0.95)
