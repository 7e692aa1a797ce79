"""Filling the templates of the results page and of a release's documents."""

import base64
import json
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
    templates.filters["quoted"] = partial(json.dumps, ensure_ascii=False)
    return re.sub(r"\n{3,}", "\n\n", templates.get_template(template).render(facts)).strip() + "\n"


def write_pages(text: str, html: Path, markdown: Path) -> None:
    """Write a page as Markdown, and as HTML with its pictures embedded."""
    write_atomically(markdown, text)

    def embedded(image: re.Match[str]) -> str:
        content = base64.b64encode((markdown.parent / image[1]).read_bytes()).decode()
        return f'src="data:image/png;base64,{content}"'

    body = MarkdownIt("commonmark", {"html": False}).enable("table").render(text)
    body = re.sub(r'src="(.+?)"', embedded, body)
    body = re.sub(r'href="([\w.-]+\.md)', r'href="../docs/\1', body)
    write_atomically(html, render("page.html", {"body": body}))


def write_html(path: Path, markdown: str) -> None:
    body = MarkdownIt("commonmark", {"html": False}).enable("table").render(markdown)
    write_atomically(path, render("page.html", {"body": body}))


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
