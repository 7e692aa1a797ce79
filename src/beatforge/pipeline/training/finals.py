"""Which of a study's designs, once trained in full, replaces a model's present settings."""

from statistics import fmean
from typing import Any, NamedTuple

from beatforge.scoring import bootstrap

FEWEST_PATIENTS = 3  # that are resampled
SURE_GAIN = 5  # points of F1 that a design must gain where they cannot be


class Final(NamedTuple):
    """A design that was trained in full, and scored on whole validation records."""

    settings: dict[str, Any]
    macs: float
    by_seed: list[float]  # its mean F1
    counts: list[tuple[str, str, float, float, float]]  # by patient, and by set and class

    @property
    def f1(self) -> float:
        return round(fmean(self.by_seed), 3)

    @property
    def spread(self) -> float | None:
        """From its worst seed to its best."""
        return round(max(self.by_seed) - min(self.by_seed), 3) if self.by_seed[1:] else None


class Gain(NamedTuple):
    """Over the present settings, in points of F1, with its 95% interval if there is one."""

    value: float
    low: float | None
    high: float | None


def gain_of(final: Final, present: Final) -> Gain:
    if len({patient for patient, *_ in present.counts}) < FEWEST_PATIENTS:
        return Gain(round(final.f1 - present.f1, 3), None, None)
    sides = (bootstrap.counts_of(each.counts) for each in (final, present))
    return Gain(**bootstrap.difference(*sides)["mean_f1"])


def is_better(final: Final, present: Final, tolerance: float) -> bool:
    """Beyond the noise of patients, and with every seed. A cheaper one may lose `tolerance`."""
    gain, least = gain_of(final, present), -tolerance if final.macs < present.macs else 0
    low = gain.value - SURE_GAIN if gain.low is None else gain.low
    pairs = zip(final.by_seed, present.by_seed, strict=True)
    return min(low, *(own - other for own, other in pairs)) > least


def winner_of(finalists: list[Final], present: Final | None, tolerance: float) -> Final | None:
    """The cheapest of the better ones within `tolerance` of their best, or else `present`."""
    better = [each for each in finalists if not present or is_better(each, present, tolerance)]
    near = [each for each in better if each.f1 >= max(n.f1 for n in better) - tolerance]
    return min(near, key=lambda each: (each.macs, -each.f1), default=present)
