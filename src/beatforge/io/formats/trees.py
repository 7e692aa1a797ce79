"""JSON, and anything else that holds a list of samples among named fields."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from beatforge.errors import InputError
from beatforge.io.leads import ECG, Lead, Recording
from beatforge.io.tables.columns import Column, Table, columns_of, to_recording
from beatforge.io.tables.preamble import notes_of_fields
from beatforge.limits import MIN_FS, check_channels

LEAD_KEYS = ("lead", "label", "name", "channel")


class Found(NamedTuple):
    column: Column
    fields: dict[str, Any]  # around it; the nearest win


def parse_json(text: str) -> Any:
    """Parse JSON or JSON Lines."""
    with suppress(ValueError):
        return json.loads(text)
    try:
        return [json.loads(line) for line in text.splitlines() if line.strip()]
    except ValueError:
        raise InputError("it is JSON that is truncated or damaged") from None


def read_tree(tree: Any, what: str, lead: Lead, fs: float | None) -> Recording:
    """Read the longest lists of samples in parsed JSON. Messages call the file `what`."""
    found = list(_columns("", tree, {}))
    if not found:
        raise InputError(f"it is {what} with no list of samples; export them as CSV")
    length = max(len(each.column.values) for each in found)
    names = [each.column.name for each in found]
    if len(set(names)) < len(names):
        raise InputError(f"it is {what} with several recordings; save each in a file of its own")
    longest = [each for each in found if len(each.column.values) == length]
    check_channels(len(longest) - 1)
    notes = [note for each in longest for note in notes_of_fields(each.fields)]
    try:
        return to_recording(Table([each.column for each in longest], notes), lead, fs)
    except InputError as error:
        error.args = (f"it is {what}, and {error}",)
        raise


def _columns(name: str, value: Any, fields: dict[str, Any]) -> Iterator[Found]:
    if isinstance(value, dict):
        fields = _scalars(value, depth=1) | fields | _scalars(value, depth=0)
        titles = [str(value[key]) for key in LEAD_KEYS if ECG.search(str(value.get(key, ""))[:20])]
        for key, inner in value.items():
            yield from _columns(next(iter(titles), key), inner, fields)
    elif isinstance(value, list) and len(value) < MIN_FS:
        for index, inner in enumerate(value):
            own = f"{name} {index}" if isinstance(inner, list) else name
            yield from _columns(own, inner, fields)
    elif isinstance(value, list) and isinstance(value[0], dict):
        if any(isinstance(each, list) and len(each) >= MIN_FS for each in value[0].values()):
            for inner in value:
                yield from _columns(name, inner, fields)
        else:
            yield from (Found(each, fields) for each in columns_of(pd.json_normalize(value)))
    elif isinstance(value, list):
        with suppress(ValueError, TypeError):  # it holds something else than numbers
            rows = np.array(value, float).reshape(len(value), -1).T
            for index, row in enumerate(rows):
                own = f"{name} {index}" if len(rows) > 1 else name
                yield Found(Column(own, row), fields)


def _scalars(tree: dict[str, Any], depth: int) -> dict[str, Any]:
    """Return the scalar fields of `tree` (depth 0) or of its inner mappings (depth 1)."""
    if depth:
        inner = (each for each in tree.values() if isinstance(each, dict))
        return {key: value for each in inner for key, value in _scalars(each, 0).items()}
    return {key: value for key, value in tree.items() if isinstance(value, str | int | float)}
