"""EC57 tables for a user's own annotated records."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.recording import analyze_recording
from beatforge.analysis.release import Release
from beatforge.analysis.signals import Leads
from beatforge.errors import InputError
from beatforge.io.leads import Lead
from beatforge.io.recording import read
from beatforge.scoring.annotations import Annotations, read_annotations
from beatforge.scoring.classification import (
    AAMI,
    EXTRA,
    MISSED,
    class_scores,
    confusion,
    set_against,
)
from beatforge.scoring.matching import rates

FORMAT = 1

Marks = Callable[[Path, Annotations], tuple[np.ndarray, np.ndarray]]  # to times in s, and labels


def marks_of_release(release: Release, lead: Lead) -> Marks:
    def marks(record: Path, _: Annotations) -> tuple[np.ndarray, np.ndarray]:
        recording = read(record, lead)
        try:
            leads = Leads.of(recording.signal, recording.fs)
            beats = analyze_recording(release, leads).tabulate()[0]
        except InputError as error:
            raise InputError(f"{record}: {error}") from None
        return beats["time_s"].to_numpy(), beats["label"].to_numpy(str, na_value="N")

    return marks


def marks_in_files(suffix: str, folder: Path | None) -> Marks:
    def marks(record: Path, reference: Annotations) -> tuple[np.ndarray, np.ndarray]:
        given = read_annotations(folder / record.name if folder else record, suffix, reference.fs)
        return given.beats / given.fs, given.labels

    return marks


def count_record(record: Path, suffix: str, marks: Marks, start_s: float) -> pd.DataFrame:
    """The `confusion` of `marks` with the reference annotations that end in `suffix`."""
    reference = read_annotations(record, suffix)
    if not len(reference.beats):
        raise InputError(f"{record}.{suffix} marks no beats; choose another with --reference")
    times_s, labels = marks(record, reference)
    found, unknown = np.rint(times_s * reference.fs).astype(np.int64), np.full(len(labels), np.nan)
    outcomes = set_against(AAMI, reference, found, labels, unknown, start_s)
    return confusion(outcomes, list(AAMI.classes))


def pool_counts(counts: dict[str, pd.DataFrame]) -> dict[str, Any]:
    """The gross statistics, and those of each record."""
    total = pd.concat(counts.values()).groupby(level=0, sort=False).sum()
    return {
        "format": FORMAT,
        **_scores(total),
        "confusion": total.to_dict("index"),
        "records": {name: _scores(each) for name, each in counts.items()},
    }


def _scores(counts: pd.DataFrame) -> dict[str, Any]:
    matched = counts.drop(index=EXTRA, columns=MISSED).to_numpy().sum()
    classes = class_scores(counts)
    return {
        "detection": _rates(matched, counts.loc[EXTRA].sum(), counts[MISSED].sum()),
        "classes": {name: _rates(n["tp"], n["fp"], n["fn"]) for name, n in classes.items()},
    }


def _rates(tp: float, fp: float, fn: float) -> dict[str, float | None]:
    """None where there is nothing to count."""
    wholes = {"se": tp + fn, "ppv": tp + fp, "f1": tp + fp + fn}
    shares = {name: each if wholes[name] else None for name, each in rates(tp, fp, fn).items()}
    return {"tp": int(tp), "fp": int(fp), "fn": int(fn), **shares}
