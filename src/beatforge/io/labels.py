"""The table of labels, which has a row for each beat or episode that a person has judged."""

import io
import os
import re
import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.errors import InputError
from beatforge.io.encoding import open_text
from beatforge.io.kinds import record_path
from beatforge.io.overview import FORMULA

FORMAT = 1
TIMES = ("time_s", "start_s", "end_s")
COLUMNS = ("file", *TIMES, "label")
HEADER = re.compile(r"^(?=.*\bfile\b)(?=.*\blabel\b)[^,;\t|]*([,;\t|]).*$", re.I | re.MULTILINE)


def no_labels() -> pd.DataFrame:
    return (
        pd.DataFrame(columns=COLUMNS)
        .astype(dict.fromkeys(COLUMNS, "string"))
        .astype(dict.fromkeys(TIMES, float))
    )


def read_labels(path: Path) -> pd.DataFrame:
    """With all of `COLUMNS` and any others that it has. The index is each row's line."""
    try:
        with open_text(path) as file:
            return _checked(_parsed(file.read().lstrip("\ufeff")))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _parsed(text: str) -> pd.DataFrame:
    if not (header := HEADER.search(text)):
        raise InputError("it is no table of labels, which has the columns `file` and `label`")
    try:
        table = pd.read_csv(
            io.StringIO(text[header.start() :]),
            sep=header[1],
            dtype="string",
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            index_col=False,
            header=None,
        )
    except pd.errors.ParserError:
        raise InputError("one of its rows has more cells than there are columns") from None
    table = table.fillna("").apply(lambda cells: cells.str.strip())
    table.index += 1 + text.count("\n", 0, header.start())
    names = [n.lower() if n.lower() in (*COLUMNS, "format") else n for n in table.iloc[0]]
    table = table[1:].set_axis(names, axis=1).loc[:, [bool(name) for name in names]]
    if table.columns.has_duplicates:
        raise InputError("two of its columns have one name")
    is_row = table.ne("").any(axis=1) & table["label"].str.lower().ne("label")
    return table[is_row].reindex(columns=list(dict.fromkeys([*COLUMNS, *table])), fill_value="")


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    def refuse(wrong: pd.Series, fault: str) -> None:
        if wrong.any():
            raise InputError(f"line {wrong.idxmax()} {fault}")

    if "format" in table:
        newer = ~table.pop("format").str.fullmatch(rf"|{FORMAT}([.,]0*)?")
        refuse(newer, f"is not of format {FORMAT}; upgrade beatforge")
    for name in TIMES:
        cells = table[name].astype("string").str.normalize("NFKC").str.replace(",", ".")
        table[name] = pd.to_numeric(cells, errors="coerce").astype(float)
        refuse((cells != "") & ~table[name].between(0, np.inf, "left"), f"has no seconds in {name}")
    is_episode = table["start_s"] < table["end_s"]
    refuse(table["time_s"].notna() == is_episode, "needs a time_s, or a start_s before an end_s")
    refuse(table["file"] == "", "names no file")
    return table


def concerns(table: pd.DataFrame, path: Path, file: Path) -> pd.Series:
    """Which rows of the table at `path` name the recording `file`."""

    def known_as(own: Path) -> str:
        return unicodedata.normalize("NFC", str((record_path(own) or own).resolve()))

    names, wanted = table["file"].unique(), known_as(file)
    own = [n for n in names if known_as(path.parent / n.replace("\\", "/")) == wanted]
    return table["file"].isin(own)


def name_in(path: Path, file: Path) -> str:
    """How the table at `path` names a recording. No spreadsheet takes that for a formula."""
    name = Path(os.path.relpath(file.resolve(), path.parent.resolve())).as_posix()
    return f"./{name}" if name.startswith((*FORMULA, " ")) else name


def as_text(table: pd.DataFrame) -> str:
    return table.round(4).assign(format=FORMAT).to_csv(index=False)
