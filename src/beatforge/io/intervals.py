"""A list of RR intervals, as a chest strap exports it, where an ECG was looked for."""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.errors import InputError
from beatforge.io.leads import INSPECTED

NAME = re.compile(
    r"(ecg[ _-]?)?(rri?s?|r[_-]r|ibi|nn|ppi)([ _-]?(intervall?[se]?|data|values?))?"
    r"[\W_]*(m?s(ec\w*)?\W*)?",
    re.IGNORECASE,
)
USUAL_MS = (250, 2500)
FEWEST = 8  # of a list with no name
EXACT_MS = 10  # stamps that are usually so near to the sum of the intervals are the beats' own
LOST_MS = {True: 250, False: 1500}  # the shortest dropout that shows, by whether they are
CATCH_UP = 5  # rows within which stamps that were only late are on time again
# In samples: half of a beat and the least distance of two, for rates from 100 to over 1,000 Hz.
LONG = 1000  # values. In a shorter list, a few sighs may be all the steep steps
COVERED = 0.5  # of an ECG, by evenly spaced beats
SCALES, COMPARED = (12, 36, 108), 20_000
ALIKE, FEWEST_BEATS, EVEN = 0.6, 5, 0.25  # the last is a spread of their distances
NAMED = "it is a list of RR intervals, and no ECG; `beatforge analyze` and `analyze_rr` take those"
GUESSED = "looks like a list of RR intervals; if it is an ECG, give its rate with --fs"


class IntervalsError(InputError):
    """Raised by `read` for a list of RR intervals. It carries them, for `beatforge analyze`.

    Time that the `stamps` show to be lost is an interval too, and is marked in `dropouts`.
    """

    def __init__(
        self,
        rr_ms: np.ndarray,
        is_certain: bool,
        start: datetime | None,
        stamps: Sequence[np.ndarray] = (),
    ) -> None:
        super().__init__(NAMED if is_certain else f"it gives no sampling rate, and {GUESSED}")
        self.start, self.warnings = start, [] if is_certain else [f"it {GUESSED}"]
        kept = rr_ms > 0  # straps write 0 for a beat that they lost
        if lost := len(rr_ms) - kept.sum():
            self.warnings.append(f"{lost:,} of its rows hold no interval, and are left out")
        rr_ms = rr_ms[kept]
        gaps_ms = max(
            (_gaps_ms(rr_ms, each[kept]) for each in stamps if np.isfinite(each[kept]).all()),
            key=np.sum,
            default=rr_ms[:0],
        )
        at = np.flatnonzero(gaps_ms)
        self.rr_ms = np.insert(rr_ms, at + 1, gaps_ms[at])
        self.dropouts = np.insert(np.zeros(len(rr_ms), bool), at + 1, True)

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)


def scale_to_ms(values: np.ndarray) -> int | None:
    """1 if the values could be intervals in ms, 1000 if in s, and else None."""
    usual = np.median(values) if len(values) else 0
    return next((each for each in (1, 1000) if USUAL_MS[0] <= each * usual <= USUAL_MS[1]), None)


def add_up_to(rr_ms: np.ndarray, stamps: np.ndarray) -> bool:
    """Whether the stamps are the times of the beats between these intervals."""
    known = np.isfinite(rr_ms[:INSPECTED] + stamps[:INSPECTED])
    rr_ms, stamps = rr_ms[:INSPECTED][known], stamps[:INSPECTED][known]
    if len(rr_ms) < FEWEST or (rr_ms <= 0).any():
        return False
    usual_error_ms = np.median(np.abs(_excess_ms(rr_ms, stamps)))
    return bool(usual_error_ms < min(EXACT_MS, np.diff(stamps).std() and rr_ms.std() / 8))


def _excess_ms(rr_ms: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    """By how much each step of the stamps, in any unit, is longer than its interval."""
    steps = np.diff(stamps)
    usual = steps.clip(0, np.quantile(steps, 0.9)).mean() or 1
    steps_ms = steps * 1000.0 ** np.rint(np.log(np.median(rr_ms) / usual) / np.log(1000))
    # A stamp may be that of the interval's end, or of its start.
    return min(steps_ms - rr_ms[1:], steps_ms - rr_ms[:-1], key=lambda n: np.median(np.abs(n)))


def _gaps_ms(rr_ms: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    """The time that is lost between each two intervals: where the stamps jump and stay ahead."""
    if len(rr_ms) < 2:
        return np.empty(0)
    excess_ms = _excess_ms(rr_ms, stamps)
    ahead_ms = np.pad(np.cumsum(np.r_[0, excess_ms]), CATCH_UP - 1, "edge")
    least_ms = sliding_window_view(ahead_ms, CATCH_UP).min(axis=1)
    gaps_ms = np.minimum(excess_ms, least_ms[CATCH_UP:] - least_ms[:-CATCH_UP])
    return gaps_ms * (gaps_ms > LOST_MS[bool(np.median(np.abs(excess_ms)) < EXACT_MS)])


def could_be_intervals(rr_ms: np.ndarray) -> bool:
    """Whether the values are likely RR intervals, and not the counts of an ECG's converter."""
    rr_ms = rr_ms[:INSPECTED][np.isfinite(rr_ms[:INSPECTED])]
    if len(rr_ms) < FEWEST or rr_ms.min() < 0 or not np.ptp(rr_ms):
        return False
    in_range = np.mean(np.clip(rr_ms, *USUAL_MS) == rr_ms) > 0.95
    if not in_range or (len(rr_ms) > LONG and _persistence(rr_ms) > 0.5):
        return False
    return _persistence(rr_ms) < -0.3 or not _has_complexes(rr_ms)


def _persistence(values: np.ndarray) -> float:
    """From -1 to 1: how far steep steps go on, as in a QRS complex. An early beat's turn back."""
    slopes = np.diff(values)
    steep = slopes * (np.abs(slopes) >= np.quantile(np.abs(slopes), 0.9))
    return float(steep[1:] @ steep[:-1] / (steep @ steep))


def _has_complexes(values: np.ndarray) -> bool:
    """Whether a steep wave recurs from end to end. Early beats and sighs come more rarely."""
    values = values[:COMPARED]
    for reach in (each for each in SCALES if len(values) > 2 * FEWEST_BEATS * each):
        lag, width = reach // 6, 2 * reach
        slopes = values[lag:] - values[:-lag]
        powers = np.convolve(slopes**2, np.ones(width), "valid")
        for part in np.array_split(np.arange(reach, len(slopes) - reach), FEWEST_BEATS):
            wave = slopes[part[np.abs(slopes[part]).argmax()] - reach :][:width]
            copies = np.flatnonzero(2 * np.correlate(slopes, wave) > ALIKE * (powers + wave @ wave))
            apart = np.diff(copies)[np.diff(copies) > lag]
            if (
                len(apart) < FEWEST_BEATS - 1
                or not width < (usual := np.median(apart)) < 30 * reach
            ):
                continue
            if apart[np.abs(apart / usual - 1) < EVEN].sum() > COVERED * len(values):
                return True
    return False
