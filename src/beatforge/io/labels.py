"""The table of labels, which has a row for each recording, beat or episode."""

import io
import os
import re
import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.errors import InputError
from beatforge.io.encoding import open_text
from beatforge.io.kinds import kind_of, record_path, start_of
from beatforge.io.overview import FORMULA

FORMAT = 1
TIMES = ("time_s", "start_s", "end_s")
COLUMNS = ("file", *TIMES, "label")
PREDICTED = "predicted"  # in a table of errors, whose `label` is the reference's
ERRORS = "errors.csv"  # the name of such a table
SPELLINGS = {  # of each column's name, in lower case and without what parts its words
    "file": "file(name)?",
    "time_s": "time(s|sec|seconds)?",
    "start_s": "(start|onset)(time)?(s|sec|seconds)?",
    "end_s": "(end|stop)(time)?(s|sec|seconds)?",
    "label": "labels?",
    "patient": "(patient|subject)(id)?",
    "split": "split",
    "format": "format",
}
HEADER = re.compile(r"^(?=.*\bfile)(?=.*\b(?:label|time))[^,;\t|\n]*([,;\t|]).*$", re.I | re.M)
FORMULA_START = f"(?=[{re.escape(''.join(FORMULA))}])"
GUARD = f"^'{FORMULA_START}"  # the mark that keeps a spreadsheet from running a label
NO_TABLE = "it is no table of labels, which has the columns `file` and `label`"
LIKELY = 0.25  # no episode of a model's has a lower mean probability


def no_labels() -> pd.DataFrame:
    return (
        pd.DataFrame(columns=COLUMNS)
        .astype(dict.fromkeys(COLUMNS, "string"))
        .astype(dict.fromkeys(TIMES, float))
    )


def read_labels(path: Path) -> pd.DataFrame:
    """With all of `COLUMNS` and any others that it has. The index is each row's line."""
    try:
        return _checked(_parsed(_text_of(path).lstrip("\ufeff").replace("\0", "")))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _text_of(path: Path) -> str:
    if not path.is_file():
        raise InputError("there is no such file")
    if kind_of(path) == "workbook":
        return pd.read_excel(path, header=None, dtype="string").to_csv(header=False, index=False)
    with open_text(path) as file:
        return file.read()


def is_table(path: Path) -> bool:
    """Whether a file begins as a table of labels does."""
    header = HEADER.search(start_of(path).replace(b"\0", b"").decode(errors="ignore"))
    return bool(header and {"file", "label"} <= set(map(_column_name, header[0].split(header[1]))))


def _parsed(text: str) -> pd.DataFrame:
    if not (header := HEADER.search(text)):
        raise InputError(NO_TABLE)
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
    written, names = table.iloc[0].tolist(), list(map(_column_name, table.iloc[0]))
    table = table[table.ne("").any(axis=1) & table.ne(written).any(axis=1)]
    table = table.set_axis(names, axis=1).loc[:, [bool(name) for name in names]]
    if table.columns.has_duplicates:
        raise InputError("two of its columns have one name")
    if "file" not in table or not {"label", "time_s"} & set(table):
        raise InputError(NO_TABLE)
    odd = [name for name in table if re.match(r"(?i)(start|onset|time|sample)(\W|_|$)", name)]
    if odd and not set(TIMES) & set(table):  # its rows would pass for labels of whole recordings
        raise InputError(f"give {odd[0]!r} in seconds, as time_s, or as start_s and end_s")
    return table.reindex(columns=list(dict.fromkeys([*COLUMNS, *table])), fill_value="")


def _column_name(written: str) -> str:
    bare = re.sub(r"[\W_]", "", written.lower())
    return next((name for name, each in SPELLINGS.items() if re.fullmatch(each, bare)), written)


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
    is_wrong = table[["start_s", "end_s"]].notna().any(axis=1) & ~is_episode
    is_both = table["time_s"].notna() & is_episode
    refuse(is_wrong | is_both, "needs a time_s, or a start_s before an end_s")
    refuse(table["file"] == "", "names no file")
    table["label"] = table["label"].astype("string").str.replace(GUARD, "", regex=True)
    for name in table.filter(regex="^p_"):
        cells = table[name].str.replace(",", ".")
        table[name] = pd.to_numeric(cells, errors="coerce").astype(float)

    return table


def by_model(table: pd.DataFrame) -> pd.Series:
    """Which rows are as a model wrote them: with probabilities, and with labels that fit those."""
    given = table.filter(regex="^p_").rename(columns=lambda name: name[2:]).astype(float)
    named = table["label"].fillna("").str.get_dummies(";").astype(bool)
    own, is_episode = named.reindex(columns=given.columns, fill_value=False), table["end_s"].notna()
    is_top = given.eq(given.max(axis=1), axis=0)
    fits = (own == is_top).all(axis=1) | (own == (given > 0.5)).all(axis=1)
    fits |= is_episode & (own & (given > LIKELY)).any(axis=1)
    return fits & given.notna().any(axis=1) & (own.sum(axis=1) == named.sum(axis=1))


def holds_only_predictions(path: Path) -> bool:
    """Whether nothing of a person's would be lost with this file."""
    try:
        table = read_labels(path)
    except InputError:
        return False
    written = all(name in COLUMNS or name.startswith("p_") for name in table)
    is_blank = table[list(TIMES)].isna().all(axis=1) & (table["label"] == "")
    return written and table.shape[1] > len(COLUMNS) and (by_model(table) | is_blank).all()


def file_of(path: Path, name: str) -> Path:
    """The recording that the table at `path` names, however that is written."""
    named = path.parent / Path(name.replace("\\", "/")).expanduser()
    forms = (Path(unicodedata.normalize(form, str(named))) for form in ("NFC", "NFD"))
    found = next((each for each in (named, *forms) if record_path(each) or each.exists()), named)
    return recording_at(found)


def recording_at(path: Path) -> Path:
    """The one name of a recording, through any link, and without the suffix of a WFDB file."""
    target = (record_path(path) or path).resolve()
    return record_path(target) or target


def concerns(table: pd.DataFrame, path: Path, file: Path) -> pd.Series:
    """Which rows of the table at `path` name the recording `file`."""
    wanted = recording_at(file)
    return table["file"].isin([n for n in table["file"].unique() if file_of(path, n) == wanted])


def name_in(path: Path, file: Path) -> str:
    """How the table at `path` names a recording. No spreadsheet takes that for a formula."""
    name = Path(os.path.relpath(file.resolve(), path.parent.resolve())).as_posix()
    return f"./{name}" if name.startswith((*FORMULA, " ")) else name


def as_text(table: pd.DataFrame) -> str:
    texts = table.filter(["label", PREDICTED]).astype("string").items()
    guarded = {n: cells.str.replace(f"^{FORMULA_START}", "'", regex=True) for n, cells in texts}
    return table.round(4).assign(**guarded, format=FORMAT).to_csv(index=False)
