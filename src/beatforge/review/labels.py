"""One recording's rows in a table of labels. Each change is on the disk before it counts."""

from hashlib import sha256
from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.analysis.annotation import SEPARATOR, Annotation
from beatforge.analysis.corrections import NOT, SAME_BEAT_S, Corrections
from beatforge.dsp.windows import nearest
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.io.labels import (
    ERRORS,
    PREDICTED,
    as_text,
    concerns,
    file_of,
    name_in,
    no_labels,
    read_labels,
)

REMEMBERED_ROWS = 20_000_000  # in all the tables that undo can go back to


class LabelsFile:
    def __init__(self, path: Path, file: Path) -> None:
        self.path, self.name, self.changed = path, name_in(path, file), _changed(path)
        table = read_labels(path) if path.exists() else no_labels()
        own = concerns(table, path, file)
        is_later = own.cumsum() > 0
        self.before, self.after = table[~is_later], table[is_later & ~own]
        self.rows, self.history = table[own], list[pd.DataFrame]()
        self.name = next(iter(self.rows["file"]), self.name)
        try:
            self._check(self.rows)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def _check(self, rows: pd.DataFrame) -> None:
        Corrections.of(rows)

    def label_beats(self, times_s: np.ndarray, label: str | None) -> None:
        """Without a label, they go back to the model's."""
        earlier = nearest(times_s, self.rows["time_s"].to_numpy(), SAME_BEAT_S) >= 0
        self._change(earlier, {"time_s": times_s if label else [], "label": label})

    def label_episode(self, start_s: float, end_s: float, label: str | None) -> None:
        """Without a label, the episodes that overlap it go back to the model's."""
        if not start_s < end_s:
            raise InputError("an episode must end after its start")
        earlier = (self.rows["start_s"] < end_s) & (self.rows["end_s"] > start_s) & (label is None)
        new = {"start_s": [start_s] if label else [], "end_s": end_s, "label": label}
        self._change(earlier.to_numpy(), new)

    def undo(self) -> None:
        if not self.history:
            raise InputError("there is nothing to undo")
        self._save(self.history[-1])
        self.history.pop()

    def _change(self, dropped: np.ndarray, new: dict[str, object]) -> None:
        before, added = self.rows, pd.DataFrame({"file": self.name, **new})
        rows = pd.concat([before[~dropped], added][: 1 + bool(len(added))], ignore_index=True)
        self._save(rows.sort_values("time_s", kind="stable"))  # episodes last, and in their order
        self.history.append(before)
        while sum(map(len, self.history)) > REMEMBERED_ROWS:
            del self.history[0]

    def _save(self, rows: pd.DataFrame) -> None:
        self._check(rows)
        if _changed(self.path) != self.changed:
            raise InputError(f"another program has changed {self.path}; start the review again")
        write_atomically(self.path, as_text(pd.concat([self.before, rows, self.after])))
        self.rows, self.changed = rows, _changed(self.path)


class TrainingTable(LabelsFile):
    """A table that lists all the labels of its recordings, in classes of its own."""

    def __init__(self, path: Path, file: Path) -> None:
        if not path.exists():
            raise InputError(f"there is no {path}; `beatforge predict` writes one")
        super().__init__(path, file)
        if not len(self.rows):
            raise InputError(f"{path} has no row for {file}; its `file` is relative to itself")
        table = pd.concat([self.before, self.rows, self.after])
        named = table["label"].str.split(SEPARATOR).explode().str.strip().unique()
        stated = [name.removeprefix("p_") for name in table.filter(regex="^p_")]
        self.classes = [n for n in dict.fromkeys([*stated, *named]) if n and not n.startswith(NOT)]
        self.has_beats, self.has_episodes = (table[n].notna().any() for n in ("time_s", "start_s"))
        self.has_several = table["label"].str.contains(SEPARATOR).any() or "" in named

    def label_recording(self, label: str) -> None:
        """Give it this class. Where a recording may have several, that switches one on or off."""
        own = Annotation.of([*self.rows.itertuples()]).labels if self.has_several else []
        names = [name for name in self.classes if (name in own) != (name == label)]
        self._change(np.ones(len(self.rows), bool), {"label": [SEPARATOR.join(names)]})

    def _check(self, rows: pd.DataFrame) -> None:
        """Any name may be a class."""

    def _change(self, dropped: np.ndarray, new: dict[str, object]) -> None:
        if new["label"] is None:
            raise InputError("this table keeps no second label of the model's; undo instead")
        super()._change(dropped, new | self.rows.filter(["patient", "split"]).iloc[0].to_dict())


def worst_of(table: Path) -> Path:
    """The recording that a table of errors begins with."""
    if not len(rows := read_labels(table)):
        raise InputError(f"{table} lists no error")
    return file_of(table, rows["file"].iloc[0])


def to_correct(table: Path, file: Path, folder: Path) -> Path:
    """The table itself, unless it is one of errors, which the next evaluation would replace.

    That is copied to `folder` once, under a name that its content gives.
    """
    if table.name != ERRORS or not table.exists() or PREDICTED not in (rows := read_labels(table)):
        return table
    if not concerns(rows, table, file).any():
        raise InputError(f"{table} lists no error of {file}")
    results = next((n for n in table.resolve().parents if n.name == "results"), table.parent)
    if folder.resolve().is_relative_to(results.resolve()):
        raise InputError(f"corrections do not belong in {results}; give another folder as --out")
    copy = folder / f"errors-{sha256(table.read_bytes()).hexdigest()[:8]}.labels.csv"
    if not copy.exists():
        files = {name: name_in(copy, file_of(table, name)) for name in rows["file"].unique()}
        given = rows[PREDICTED].str.removeprefix("'").str.split(SEPARATOR).explode().unique()
        classes = {f"p_{name}": "" for name in given if name}  # so that they can be chosen
        write_atomically(copy, as_text(rows.assign(file=rows["file"].map(files), **classes)))
    return copy


def _changed(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None
