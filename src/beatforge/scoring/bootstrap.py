"""How sure a score is: 95% intervals from resampling patients, and never beats."""

import warnings
from collections.abc import Collection, Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

RESAMPLES = 2000
RATES = ("se", "ppv", "f1")
ONLY = ""  # the class of a score that has no classes

Counts: TypeAlias = pd.DataFrame  # tp, fp and fn, by patient and class
Interval = list[float | None]  # its ends; None where there is nothing to count


def counts_of(rows: Iterable[tuple[str, str, float, float, float]]) -> Counts:
    """The sums of rows of patient, class, tp, fp and fn."""
    table = pd.DataFrame(list(rows), columns=["patient", "class", "tp", "fp", "fn"])
    return table.groupby(["patient", "class"], sort=False).sum()


def summed(counts: Iterable[Counts]) -> Counts:
    return pd.concat(counts).groupby(["patient", "class"], sort=False).sum()


def of_classes(counts: Counts, classes: Collection[str]) -> Counts:
    return counts[counts.index.isin(classes, level="class")]


def present(counts: Counts) -> list[str]:
    """The classes that the reference has."""
    totals = counts.groupby("class", sort=False).sum()
    return totals.index[totals["tp"] + totals["fn"] > 0].tolist()


def mean_f1(counts: Counts) -> float:
    """In percent, over the classes that the reference has; 0 if it has none."""
    totals = counts.groupby("class").sum().loc[present(counts)].to_numpy(float)
    return round(float(_rates(totals)["f1"].mean()), 3) if len(totals) else 0


def with_intervals(
    scores: dict[str, Any],
    counts: Counts,
    mean: str = "mean_f1",
    judged: Collection[str] = (),
    rates: Collection[str] = RATES,
) -> dict[str, Any]:
    """Beside each rate of each class, and beside the `mean` F1 of the `judged`, `<name>_interval`.

    By default every class is judged. What one patient alone has gets no interval.
    """
    patients, classes = counts.index.unique("patient"), present(counts)
    if len(patients) < 2 or not classes:
        return scores
    drawn, scores = _resampled(counts, patients, classes), dict(scores)
    shared = _shared(counts)
    for index, name in enumerate(classes):
        if name not in shared:
            continue
        own = scores if name == ONLY else scores.get(name, {})
        if added := {f"{n}_interval": _ends(drawn[n][1:, index]) for n in rates if n in own}:
            scores |= added if name == ONLY else {name: own | added}
    if mean in scores and classes != [ONLY]:
        scores[f"{mean}_interval"] = _ends(_mean(drawn["f1"], classes, judged)[1:])
    return scores


def difference(counts: Counts, baseline: Counts, judged: Collection[str] = ()) -> dict[str, Any]:
    """`counts` less `baseline`, on the same resamples: each rate's `value`, `low` and `high`."""
    both = summed([counts, baseline])
    patients, classes = both.index.unique("patient"), list(both.index.unique("class"))
    own, other = (_resampled(each, patients, classes) for each in (counts, baseline))
    shared = _shared(both)

    def described(gaps: np.ndarray, *names: str) -> dict[str, float | None]:
        low, high = _ends(gaps[1:]) if shared & set(names) else (None, None)
        return {"value": _rounded(gaps[0]), "low": low, "high": high}

    judged = [name for name in present(both) if name in (judged or classes)]
    means = [_mean(each["f1"], classes, judged) for each in (own, other)]
    by_class = {
        name: {n: described(own[n][:, index] - other[n][:, index], name) for n in RATES}
        for index, name in enumerate(classes)
    }
    return {"mean_f1": described(means[0] - means[1], *judged), "classes": by_class}


def interval_of_ratio(parts: np.ndarray, wholes: np.ndarray) -> Interval:
    """Of the sum of `parts` in percent of the sum of `wholes`, which have a value a patient."""
    draws = _draws(len(parts))[1:]
    return _ends(100 * (draws @ parts) / (draws @ wholes))


def _shared(counts: Counts) -> set[str]:
    """The classes that the reference gives to several patients."""
    holders = (counts["tp"] + counts["fn"] > 0).groupby("class").sum()
    return set(holders.index[holders > 1])


def _draws(patients: int) -> np.ndarray:
    """How often each patient counts: once in the first row, and then in each resample."""
    shares = np.full(patients, 1 / patients)
    return np.vstack(
        [np.ones(patients), np.random.default_rng(0).multinomial(patients, shares, RESAMPLES)]
    )


def _resampled(counts: Counts, patients: pd.Index, classes: list[str]) -> dict[str, np.ndarray]:
    """Each rate, as draws by classes."""
    grid = pd.MultiIndex.from_product([patients.sort_values(), classes])
    table = counts.reindex(grid, fill_value=0).to_numpy(float).reshape(len(patients), -1, 3)
    return _rates(np.tensordot(_draws(len(patients)), table, 1))


def _rates(totals: np.ndarray) -> dict[str, np.ndarray]:
    """NaN where the reference lacks the class, so that two models are judged on the same ones."""
    tp, fp, fn = np.moveaxis(totals, -1, 0)
    with np.errstate(invalid="ignore"):
        shares = tp / (tp + fn), tp / (tp + fp), 2 * tp / (2 * tp + fp + fn)
    return dict(zip(RATES, np.where(tp + fn > 0, 100 * np.array(shares), np.nan), strict=True))


def _mean(f1: np.ndarray, classes: list[str], judged: Collection[str]) -> np.ndarray:
    with warnings.catch_warnings(action="ignore"):  # a resample may have none of them
        return np.nanmean(f1[:, np.isin(classes, list(judged or classes))], axis=1)


def _ends(values: np.ndarray) -> Interval:
    known = values[~np.isnan(values)]
    return list(map(_rounded, np.quantile(known, [0.025, 0.975]))) if len(known) else [None, None]


def _rounded(value: float) -> float | None:
    return None if np.isnan(value) else round(float(value), 3) + 0.0
