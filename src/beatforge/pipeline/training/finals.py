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
    if paired := _paired(final, present):
        return Gain(**paired["mean_f1"])
    return Gain(round(final.f1 - present.f1, 3), None, None)


def worse_in(final: Final, present: Final, tolerance: float) -> list[str]:
    """The sets and classes in which it surely loses more than it may, whatever its mean gains."""
    least, classes = _least_gain(final, present, tolerance), _paired(final, present).get("classes")
    highs = {name: rates["f1"]["high"] for name, rates in (classes or {}).items()}
    return [name.strip() for name, high in highs.items() if high is not None and high < least]


def is_better(final: Final, present: Final, tolerance: float) -> bool:
    """Beyond the noise of patients, with every seed, and at the cost of no set or class."""
    gain = gain_of(final, present)
    low = gain.value - SURE_GAIN if gain.low is None else gain.low
    by_seed = (own - other for own, other in zip(final.by_seed, present.by_seed, strict=True))
    gains = min(low, *by_seed) > _least_gain(final, present, tolerance)
    return gains and not worse_in(final, present, tolerance)


def winner_of(finalists: list[Final], present: Final | None, tolerance: float) -> Final | None:
    """The cheapest of the better ones within `tolerance` of their best, or else `present`."""
    better = [each for each in finalists if not present or is_better(each, present, tolerance)]
    near = [each for each in better if each.f1 >= max(n.f1 for n in better) - tolerance]
    return min(near, key=lambda each: (each.macs, -each.f1), default=present)


def _least_gain(final: Final, present: Final, tolerance: float) -> float:
    return -tolerance if final.macs < present.macs else 0


def _paired(final: Final, present: Final) -> dict[str, Any]:
    """Their difference with its intervals; nothing if there are too few patients."""
    if len({patient for patient, *_ in present.counts}) < FEWEST_PATIENTS:
        return {}
    return bootstrap.difference(*(bootstrap.counts_of(each.counts) for each in (final, present)))
