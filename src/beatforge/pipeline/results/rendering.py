"""Filling the templates of the results page and of a release's documents."""

import json
import os
import re
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import ChainableUndefined, Environment, FileSystemLoader
from markdown_it import MarkdownIt

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.places import PACKAGE, TEMPLATES


def render(template: str, facts: dict[str, Any]) -> str:
    templates = Environment(
        loader=FileSystemLoader([TEMPLATES, PACKAGE / "pipeline" / "systems"]),
        undefined=ChainableUndefined,  # a model that params.yaml lacks leaves its cells empty
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {"n": _number, "table": _table, "entries": _entries, "plain": _plain}
    templates.filters |= {"sure": _sure, "quoted": partial(json.dumps, ensure_ascii=False)}
    return re.sub(r"\n{3,}", "\n\n", templates.get_template(template).render(facts)).strip() + "\n"


def write_html(path: Path, markdown: str, source: Path) -> None:
    """The links of `markdown` are as from the folder `source`."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    body = parser.render(relinked(markdown, source, path.parent))
    body = re.sub(
        r"<h2>([\w ]+)", lambda n: f'<h2 id="{n[1].lower().replace(" ", "-")}">{n[1]}', body
    )
    write_atomically(path, render("page.html", {"body": body}))


def relinked(markdown: str, source: Path, target: Path) -> str:
    """With its links, which are as from the folder `source`, as from `target`."""

    def moved(link: re.Match[str]) -> str:
        return Path(os.path.relpath(source / link[0], target)).as_posix()

    return re.sub(r"(?<=[^\\]\]\()[\w./-]+(?=[#)])", moved, markdown)


def _sure(scores: Any, key: str = "f1", decimals: int = 1) -> str:
    """One of the `scores`, with its interval if it has one."""
    own = scores if isinstance(scores, dict) else {}
    value, (low, high) = own.get(key), own.get(f"{key}_interval", (None, None))
    ends = "" if low is None else f" ({_number(low, decimals)} to {_number(high, decimals)})"
    return _number(value, decimals) + ends


def _plain(text: str) -> str:
    """A user's name for something, which Markdown must show as it is."""
    return re.sub(r"[\\`*_\[\]<>|&]", r"\\\g<0>", " ".join(text.split()))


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
