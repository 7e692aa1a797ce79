"""One page of every result, as Markdown for the docs and as HTML."""

import base64
import os
import re
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import ChainableUndefined, Environment, PackageLoader
from markdown_it import MarkdownIt

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.results.facts import gather


def write_report(
    params: Params, results: Path, benchmarks: list[Path], html: Path, markdown: Path
) -> None:
    templates = Environment(
        loader=PackageLoader(__package__),
        undefined=ChainableUndefined,  # a model that params.yaml lacks leaves its cells empty
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"n": _number, "table": _table}
    root = Path(os.path.relpath(results, markdown.parent)).as_posix()
    text = templates.get_template("results.md").render(
        gather(params, results, benchmarks), root=root
    )
    text = re.sub(r"\n{3,}", "\n\n", text).strip() + "\n"
    write_atomically(markdown, text)

    def embedded(image: re.Match[str]) -> str:
        content = base64.b64encode((markdown.parent / image[1]).read_bytes()).decode()
        return f'src="data:image/png;base64,{content}"'

    body = MarkdownIt("commonmark", {"html": False}).enable("table").render(text)
    body = re.sub(
        r'href="([\w.-]+\.md)', r'href="../docs/\1', re.sub(r'src="(.+?)"', embedded, body)
    )
    write_atomically(html, templates.get_template("page.html").render(body=body))


def _number(value: Any, decimals: int = 2, per: float = 1) -> str:
    known = isinstance(value, int | float) and not pd.isna(value)
    return f"{value / per:,.{decimals}f}" if known else ""


def _table(table: pd.DataFrame, decimals: int = 2) -> str:
    def cell(value: Any) -> str:
        return _number(value, decimals) if isinstance(value, float) else str(value)

    rows = [list(table), ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(map(cell, row))} |" for row in rows)
