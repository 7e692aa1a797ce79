"""Filling the templates of the results page and of a release's documents."""

import re
from typing import Any

import pandas as pd
from jinja2 import ChainableUndefined, Environment, FileSystemLoader

from beatforge.pipeline.config.places import PACKAGE

PIPELINE = PACKAGE / "pipeline"


def render(template: str, facts: dict[str, Any]) -> str:
    templates = Environment(
        loader=FileSystemLoader([PIPELINE / "results" / "templates", PIPELINE / "systems"]),
        undefined=ChainableUndefined,  # a model that params.yaml lacks leaves its cells empty
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {"n": _number, "table": _table, "entries": _entries}
    return re.sub(r"\n{3,}", "\n\n", templates.get_template(template).render(facts)).strip() + "\n"


def _entries(part: slice, length: int = 2**31) -> str:
    indices = range(length)[part]
    return f"{indices[0]}..{indices[-1]}"


def _number(value: Any, decimals: int = 2, per: float = 1) -> str:
    known = isinstance(value, int | float) and not pd.isna(value)
    return f"{value / per:,.{decimals}f}" if known else ""


def _table(table: pd.DataFrame, decimals: int = 2) -> str:
    def cell(value: Any) -> str:
        return _number(value, decimals) if isinstance(value, float) else str(value)

    rows = [list(table), ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(cell, row))} |" for row in rows)
