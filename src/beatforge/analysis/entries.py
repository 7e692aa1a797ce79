"""Tables of labels, as one entry for each recording."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from beatforge.analysis.annotation import SEPARATOR, Annotation
from beatforge.analysis.corrections import DELETED
from beatforge.errors import InputError
from beatforge.io.kinds import companions, record_path
from beatforge.io.labels import COLUMNS, file_of, read_labels

SPLITS = TRAIN, VALIDATION, TEST = "train", "validation", "test"
SPLIT_NAMES = {
    **dict.fromkeys(("train", "training"), TRAIN),
    **dict.fromkeys(("validation", "val", "valid", "dev", "development"), VALIDATION),
    **dict.fromkeys(("test", "testing", "holdout"), TEST),
    **dict.fromkeys(("", "develop"), ""),
}

TaskName = Literal["recordings", "beats", "beat times", "episodes"]


@dataclass(frozen=True)
class Entry:
    file: Path  # resolved
    name: str  # as its table has it, for messages
    patient: str  # the file's own path, if the table names none
    split: str  # empty until it is given one
    annotation: Annotation

    @property
    def files(self) -> list[Path]:
        """All that hold its samples."""
        main = Path(f"{self.file}.hea") if record_path(self.file) else self.file
        return [main, *sorted(each for each in companions(main) if each.is_file())]

    def amounts(self, task: TaskName) -> Counter[str]:
        """By class: 1 for a recording, or its count of beats, or its seconds of episodes."""
        own, amounts = self.annotation, Counter[str]()
        if task == "recordings":
            return Counter(own.labels)
        if task != "episodes":
            return Counter(label for _, label in own.beats if label not in ("", DELETED))
        for start_s, end_s, label in own.episodes:
            amounts[label] += end_s - start_s  # type: ignore[assignment]
        return amounts


def read_entries(tables: Sequence[Path]) -> list[Entry]:
    """A later table corrects an earlier one. Raises InputError for a file that is not there."""
    rows = pd.concat([_rows_of(path).assign(table=n) for n, path in enumerate(tables)])
    rows["label"] = _in_one_spelling(rows["label"])
    is_whole = rows["time_s"].isna() & rows["start_s"].isna()
    latest = rows["table"].where(is_whole).groupby(rows["path"].to_numpy()).transform("max")
    rows = rows[~is_whole | (rows["table"] == latest.to_numpy())]
    by_file = defaultdict(list)
    for row in rows.itertuples():
        by_file[row.path].append(row)
    return [_entry(Path(path), own) for path, own in by_file.items()]


def _rows_of(path: Path) -> pd.DataFrame:
    table = read_labels(path)
    if not len(table):
        raise InputError(f"{path} has no rows")
    table = table.assign(**{name: "" for name in ("patient", "split") if name not in table})
    files = {name: file_of(path, name) for name in table["file"].unique()}
    if absent := [name for name, own in files.items() if not (own.is_file() or record_path(own))]:
        more = f", nor {len(absent) - 1} more" * (len(absent) > 1)
        raise InputError(f"{path}: there is no {absent[0]}{more}; `file` is relative to the table")
    splits = table["split"].str.casefold().map(SPLIT_NAMES)
    if splits.isna().any():
        problem = f"line {splits.isna().idxmax()} has an unknown split"
        raise InputError(f"{path}: {problem}; choose from {', '.join(SPLITS)}")
    paths = table["file"].map({name: str(own) for name, own in files.items()})
    return table[[*COLUMNS, "patient"]].assign(path=paths, split=splits).reset_index(drop=True)


def class_key(name: str) -> str:
    """`AF` and `af` are one class. Single letters are not, since WFDB's symbols differ by case."""
    return name.casefold() if len(name) > 1 else name


def _in_one_spelling(cells: pd.Series) -> pd.Series:
    def names(cell: str) -> list[str]:
        text = unicodedata.normalize("NFC", cell)
        return [" ".join(name.split()) for name in text.split(SEPARATOR)]

    usual, counts = {DELETED: DELETED}, cells.value_counts()
    for name in (name for cell in counts.index for name in names(cell)):
        usual.setdefault(class_key(name), name)
    return cells.map(
        {n: SEPARATOR.join(usual[class_key(each)] for each in names(n)) for n in counts.index}
    )


def _entry(file: Path, rows: list[Any]) -> Entry:
    name, stated = rows[0].file, []
    for column in ("patient", "split"):
        values = sorted({getattr(row, column) for row in rows} - {""})
        if len(values) > 1:
            raise InputError(f"{name} has two {column}s, {values[0]} and {values[1]}; keep to one")
        stated.append("".join(values))
    return Entry(file, name, stated[0] or str(file), stated[1], Annotation.of(rows))


def task_of_entries(entries: Sequence[Entry]) -> TaskName:
    """What most of the rows label."""
    counts = Counter[TaskName]()
    for own in (each.annotation for each in entries):
        counts.update(recordings=bool(own.labels), beats=len(own.beats), episodes=len(own.episodes))
    task, count = counts.most_common(1)[0]
    if not count:
        raise InputError("the table labels nothing; `beatforge predict` gives labels to start from")
    classes = {name for each in entries for name in each.amounts(task)}
    return "beat times" if task == "beats" and len(classes) < 2 else task
