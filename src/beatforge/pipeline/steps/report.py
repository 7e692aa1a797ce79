"""The `report` and `tabulate_extras` rules: the results page, and the tables of the extras."""

import os
import subprocess
from importlib.metadata import version
from pathlib import Path

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.places import WORKFLOW_ROOT
from beatforge.pipeline.results.facts import extras_facts, report_facts
from beatforge.pipeline.results.rendering import render, write_pages


def report(
    params: Params, results: Path, benchmarks: list[Path], html: Path, markdown: Path
) -> None:
    root = Path(os.path.relpath(results, markdown.parent)).as_posix()
    text = render("results.md", report_facts(params, results, benchmarks) | {"root": root})
    write_pages(text, html, markdown)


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
