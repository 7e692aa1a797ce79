"""The `report` and `tabulate_extras` rules: the results page, and the tables of the extras."""

import base64
import os
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

from markdown_it import MarkdownIt

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.places import WORKFLOW_ROOT
from beatforge.pipeline.results.facts import extras_facts, report_facts
from beatforge.pipeline.results.rendering import render


def report(
    params: Params, results: Path, benchmarks: list[Path], html: Path, markdown: Path
) -> None:
    """Write the results page as Markdown, and as HTML with its pictures embedded."""
    root = Path(os.path.relpath(results, markdown.parent)).as_posix()
    text = render("results.md", report_facts(params, results, benchmarks) | {"root": root})
    write_atomically(markdown, text)

    def embedded(image: re.Match[str]) -> str:
        content = base64.b64encode((markdown.parent / image[1]).read_bytes()).decode()
        return f'src="data:image/png;base64,{content}"'

    body = MarkdownIt("commonmark", {"html": False}).enable("table").render(text)
    body = re.sub(r'src="(.+?)"', embedded, body)
    body = re.sub(r'href="([\w.-]+\.md)', r'href="../docs/\1', body)
    write_atomically(html, render("page.html", {"body": body}))


def tabulate_extras(params: Params, results: Path, out: Path) -> None:
    """Write the tables of what the presets `budget` and `extras` add, with links for docs/."""
    facts = extras_facts(params, results) | {"made_by": _source_version()}
    write_atomically(out, render("extras.md", facts))


def _source_version() -> str:
    """The commit of a checkout, or else the version of the installed package."""
    if not (WORKFLOW_ROOT / ".git").exists():
        return f"beatforge {version('beatforge')}"
    describe = ["git", "-C", str(WORKFLOW_ROOT), "describe", "--always", "--dirty", "--exclude=*"]
    return f"commit {subprocess.check_output(describe, text=True).strip()}"
