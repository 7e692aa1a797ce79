"""One page of every result, as Markdown for the docs and as HTML."""

import base64
import os
import re
from pathlib import Path

from markdown_it import MarkdownIt

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.results.facts import gather
from beatforge.pipeline.results.rendering import render


def write_report(
    params: Params, results: Path, benchmarks: list[Path], html: Path, markdown: Path
) -> None:
    root = Path(os.path.relpath(results, markdown.parent)).as_posix()
    text = render("results.md", gather(params, results, benchmarks) | {"root": root})
    write_atomically(markdown, text)

    def embedded(image: re.Match[str]) -> str:
        content = base64.b64encode((markdown.parent / image[1]).read_bytes()).decode()
        return f'src="data:image/png;base64,{content}"'

    body = MarkdownIt("commonmark", {"html": False}).enable("table").render(text)
    body = re.sub(
        r'href="([\w.-]+\.md)', r'href="../docs/\1', re.sub(r'src="(.+?)"', embedded, body)
    )
    write_atomically(html, render("page.html", {"body": body}))
