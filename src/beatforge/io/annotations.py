"""The WFDB annotation file of an analysis."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from beatforge.rhythms import RHYTHMS, VF

if TYPE_CHECKING:
    import pandas as pd

EMPTY_ANNOTATIONS = b"\0\0"  # the end mark alone, which wfdb reads but will not write
RHYTHM_NOTES = {each.kind: f"({each.name}" for each in RHYTHMS}  # of two at once, the first holds
CLEAN, UNREADABLE = 0, -1  # the subtypes of a mark of signal quality
NUMBERS = {"model": 0, "person": 1}  # a mark's `num` says who gave it


class Mark(NamedTuple):
    sample: int
    symbol: str
    note: str = ""
    subtype: int = CLEAN
    source: str = "model"


def as_annotations(beats: "pd.DataFrame", summary: dict[str, Any]) -> bytes:
    """Return a WFDB annotation file of the beats, the changes of rhythm and of quality."""
    import wfdb  # slow to import

    symbols = beats["label"].fillna("N")  # WFDB's own detectors write N for any beat
    symbols = symbols.mask(beats["paced"].fillna(False), "/")
    marks = _rhythm_marks(summary) + _bracket_marks(summary)
    rows = zip(beats["sample"], symbols, beats["source"], strict=True)
    marks += (Mark(sample, symbol, source=source) for sample, symbol, source in rows)
    if not marks:
        return EMPTY_ANNOTATIONS
    marks.sort(key=lambda mark: mark.sample)
    samples, symbols, notes, subtypes, sources = zip(*marks, strict=True)
    with tempfile.TemporaryDirectory() as folder:  # wfdb refuses many names that files have
        fields = {"aux_note": list(notes) if any(notes) else None, "fs": summary["fs"]}
        fields |= {"symbol": list(symbols), "subtype": np.array(subtypes), "write_dir": folder}
        fields["num"] = np.array([NUMBERS[each] for each in sources])
        wfdb.wrann("record", "beat", np.array(samples), **fields)
        return Path(folder, "record.beat").read_bytes()


def _bracket_marks(summary: dict[str, Any]) -> list[Mark]:
    """`[` and `]` around fibrillation, and `~` at both ends of each unusable stretch."""
    fs, events = summary["fs"], summary["events"]
    last = round((summary["start_s"] + summary["duration_s"]) * fs) - 1
    spans = [(each, Mark(0, "["), Mark(0, "]")) for each in events if each["kind"] == VF.kind]
    spans += [
        (n, Mark(0, "~", "", UNREADABLE), Mark(0, "~", "", CLEAN)) for n in summary["unusable"]
    ]
    return [
        mark._replace(sample=min(round(each[edge] * fs), last), source=_source(each))
        for each, *marks in spans
        for edge, mark in zip(("start_s", "end_s"), marks, strict=True)
    ]


def _source(listed: dict[str, Any]) -> str:
    return listed.get("source") or ("person" if listed["reason"] == "marked" else "model")


def _rhythm_marks(summary: dict[str, Any]) -> list[Mark]:
    """Return a mark for each change of rhythm; none if it is `(N` throughout."""
    fs, events = summary["fs"], summary["events"]
    first = round(summary["start_s"] * fs)
    # Times are rounded to the millisecond, so a margin keeps an episode's own beats inside.
    margin, changes = int(np.ceil(fs / 1000)), dict[int, list[tuple[str, int]]]()
    by_person = set[int]()
    for each in (each for each in events if each["kind"] in RHYTHM_NOTES):
        around = margin if each["beats"] else -margin - 1  # the beats beside an asystole stay out
        start, end = round(each["start_s"] * fs) - around, round(each["end_s"] * fs) + around + 1
        changes.setdefault(max(start, first), []).append((each["kind"], 1))
        changes.setdefault(end, []).append((each["kind"], -1))
        by_person |= {max(start, first), end} if each["source"] == "person" else set()
    marks = [Mark(first, "+", "(N")] if changes and first not in changes else []
    depths = Counter[str]()
    for at in sorted(at for at in changes if at < first + summary["duration_s"] * fs):
        for kind, step in changes[at]:
            depths[kind] += step
        note = next((note for kind, note in RHYTHM_NOTES.items() if depths[kind]), "(N")
        if not marks or note != marks[-1].note:
            marks.append(Mark(at, "+", note, source="person" if at in by_person else "model"))
    return marks
