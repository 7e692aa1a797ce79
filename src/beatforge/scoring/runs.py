"""Scoring runs of ectopic beats, as WFDB's rxr does."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from beatforge.dsp.windows import runs
from beatforge.scoring.matching import TOLERANCE_S

SIZES = {"couplet": 2, "short": 3, "long": 6}  # the fewest beats of each
IN_A_RUN = {"V": ("V", "F"), "S": ("S",)}


class Labelled(NamedTuple):
    times_s: np.ndarray
    labels: np.ndarray


def count_runs(reference: Labelled, found: Labelled, label: str) -> Counter[tuple[str, str, bool]]:
    """Runs by size, by the figure that they count for, and by whether the other side has them."""
    sides = {"se": (reference, found), "ppv": (found, reference)}
    counts: Counter[tuple[str, str, bool]] = Counter()
    for figure, (own, other) in sides.items():
        theirs = np.isin(other.labels, IN_A_RUN[label])
        for first, end in runs(np.isin(own.labels, IN_A_RUN[label]), SIZES["couplet"]):
            size = [name for name, fewest in SIZES.items() if fewest <= end - first][-1]
            window = own.times_s[first] - TOLERANCE_S, own.times_s[end - 1] + TOLERANCE_S
            within = theirs[slice(*np.searchsorted(other.times_s, window))]
            counts[size, figure, len(runs(within, SIZES[size])) > 0] += 1
    return counts


def run_scores(counts: Counter[tuple[str, str, bool]]) -> dict[str, dict[str, float | None]]:
    """By size, the reference's runs, Se and +P. None where there is nothing to count."""

    def total(size: str, figure: str) -> int:
        return counts[size, figure, True] + counts[size, figure, False]

    def share(size: str, figure: str) -> float | None:
        whole = total(size, figure)
        return round(100 * counts[size, figure, True] / whole, 3) if whole else None

    return {
        n: {"runs": total(n, "se"), "se": share(n, "se"), "ppv": share(n, "ppv")} for n in SIZES
    }
