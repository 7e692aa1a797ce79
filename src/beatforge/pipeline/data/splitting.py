"""Splitting patients so that each split gets its share of each class, and keeping to that."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.analysis.entries import SPLIT_NAMES, SPLITS, TEST, TRAIN, Entry, TaskName
from beatforge.errors import InputError
from beatforge.io.labels import file_of

SHARES = (0.7, 0.15, 0.15)  # of SPLITS
ANY = ""  # in place of a class: the recordings themselves
EMPTY_COST = 100  # of a split without a class, beside that of a split with twice its share


def split_patients(entries: Sequence[Entry], task: TaskName) -> list[Entry]:
    """Give a split to each patient who has none. A stated test split gets no further patient."""
    amounts = defaultdict[str, Counter[str]](Counter)
    for each in entries:
        amounts[each.patient] += each.amounts(task) + Counter([ANY])
    stated = {each.patient: each.split for each in entries if each.split}
    closed = set(stated.values()) & {TEST}
    if len(stated) == len(amounts) and len(set(stated.values())) < len(SPLITS):
        stated = {patient: split for patient, split in stated.items() if split != TRAIN}
        closed = set(stated.values())  # the split that is lacking comes out of training

    classes = sorted({name for own in amounts.values() for name in own})
    table = np.array([[own[name] for name in classes] for own in amounts.values()], float)
    # In roots, so that one patient with very many does not pass for a whole split.
    shares = np.sqrt(table) / np.sqrt(table).sum(axis=0)
    places = np.array([SPLITS.index(stated[n]) if n in stated else -1 for n in amounts])
    places = _balanced(shares, places, np.isin(SPLITS, list(closed), invert=True))
    splits = dict(zip(amounts, places, strict=True))
    return [replace(each, split=SPLITS[splits[each.patient]]) for each in entries]


def _balanced(shares: np.ndarray, places: np.ndarray, is_open: np.ndarray) -> np.ndarray:
    """Place the patients with the rarest classes first, each where it is most wanted."""
    totals = np.array([shares[places == split].sum(axis=0) for split in range(len(SPLITS))])
    wanted = np.where(is_open, SHARES, 0)[:, None]
    wanted = wanted / wanted.sum() * (1 - totals[~is_open].sum(axis=0)) + 1e-9
    shuffled = np.random.default_rng(0).permutation(np.flatnonzero(places < 0))
    for patient in shuffled[np.argsort(-shares[shuffled].max(axis=1), kind="stable")]:
        own = shares[patient]
        cost = ((2 * totals + own) * own / wanted).sum(axis=1) / own.sum()
        cost -= EMPTY_COST * ((totals == 0) & (own > 0)).sum(axis=1)
        places[patient] = np.where(is_open, cost, np.inf).argmin()
        totals[places[patient]] += own
    return places


def require_classes(entries: Sequence[Entry], task: TaskName, classes: Sequence[str]) -> None:
    """Refuse a split without a patient, and a class that is not in every split."""
    patients = defaultdict[str, dict[str, str]](dict)
    for each in entries:
        for name in (ANY, *each.amounts(task)):
            patients[name][each.patient] = each.split
    for name in (ANY, *classes):
        if lacking := [split for split in SPLITS if split not in patients[name].values()]:
            count = len(patients[name])
            if name == ANY:
                raise InputError(f"no patient is left for {lacking[0]}, of the table's {count}")
            raise InputError(
                f"the class {name!r} is too rare to learn and score: {count} patient(s) have it, "
                f"and none is in {lacking[0]}; add patients, or merge or remove the class"
            )


def with_splits(entries: Sequence[Entry], path: Path | None = None) -> list[Entry]:
    """Each with its patient's split: as a table states it, or else as the file at `path` does."""
    kept = _read_splits(path) if path else {}
    splits: dict[str, Entry] = {}
    for each in (each for each in entries if each.split):
        if (other := splits.setdefault(each.patient, each)).split != each.split:
            where = f"{other.split} ({other.name}) and {each.split} ({each.name})"
            raise InputError(f"patient {each.patient} is in {where}; keep to one")
    for each in (each for each in entries if each.file in kept):
        splits.setdefault(each.patient, replace(each, split=kept[each.file]))
    return [replace(each, split=splits.get(each.patient, each).split) for each in entries]


def splits_as_text(entries: Sequence[Entry], path: Path) -> str:
    names = [f"./{os.path.relpath(each.file, path.parent.resolve())}" for each in entries]
    return pd.DataFrame({"file": names, "split": [n.split for n in entries]}).to_csv(index=False)


def _read_splits(path: Path) -> dict[Path, str]:
    try:
        table = pd.read_csv(path, dtype=str)
        return {file_of(path, n): SPLIT_NAMES[own] for n, own in table[["file", "split"]].values}
    except (OSError, ValueError, LookupError):
        raise InputError(f"{path} is missing or damaged; restore it, or run `init` again") from None
