"""A result as a WFDB annotation file: its beats, and a mark at each change of rhythm."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

EMPTY_ANNOTATIONS = b"\0\0"  # the end mark alone, which wfdb reads but will not write
RHYTHM_NOTES = {  # by kind of event; where two overlap, the first holds
    "ventricular fibrillation": "(VF",
    "atrial fibrillation": "(AFIB",
    "V bigeminy": "(B",
    "V trigeminy": "(T",
}


def as_annotations(beats: "pd.DataFrame", summary: dict[str, Any]) -> bytes:
    import wfdb  # slow to import

    symbols = beats["label"].fillna("N")  # WFDB's own detectors write N for any beat
    marks = _rhythm_marks(summary) if beats["rhythm"].notna().all() else []
    marks += [(at, symbol, "") for at, symbol in zip(beats["sample"], symbols, strict=True)]
    if not marks:
        return EMPTY_ANNOTATIONS
    samples, symbols, notes = map(list, zip(*sorted(marks, key=lambda mark: mark[0]), strict=True))
    with tempfile.TemporaryDirectory() as folder:  # wfdb refuses many names that files have
        wfdb.wrann(
            "record",
            "beat",
            np.array(samples),
            symbols,
            aux_note=notes if any(notes) else None,
            fs=summary["fs"],
            write_dir=folder,
        )
        return Path(folder, "record.beat").read_bytes()


def _rhythm_marks(summary: dict[str, Any]) -> list[tuple[int, str, str]]:
    """None for a recording that is `(N` throughout."""
    fs, events = summary["fs"], summary["events"]
    first = round(summary["start_s"] * fs)
    # Times are rounded to the millisecond, so a margin keeps an episode's own beats inside.
    margin, changes = int(np.ceil(fs / 1000)), dict[int, list[tuple[str, int]]]()
    for each in (each for each in events if each["kind"] in RHYTHM_NOTES):
        start, end = round(each["start_s"] * fs) - margin, round(each["end_s"] * fs) + margin + 1
        changes.setdefault(max(start, first), []).append((each["kind"], 1))
        changes.setdefault(end, []).append((each["kind"], -1))
    marks, depths = [(first, "+", "(N")] if changes and first not in changes else [], Counter[str]()
    for at in sorted(at for at in changes if at < first + summary["duration_s"] * fs):
        for kind, step in changes[at]:
            depths[kind] += step
        note = next((note for kind, note in RHYTHM_NOTES.items() if depths[kind]), "(N")
        if not marks or note != marks[-1][2]:
            marks.append((at, "+", note))
    return marks
