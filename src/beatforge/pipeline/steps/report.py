"""The `report` and `tabulate_extras` rules: the pages of results, and the tables of the extras."""

import os
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.places import WORKFLOW_ROOT
from beatforge.pipeline.results.facts import extras_facts, report_facts
from beatforge.pipeline.results.rendering import relinked, render, write_html

DETAILS = {  # each page behind the first, with its title and its templates
    "detection": ("Detection: in noise, by set, and with two leads", ["detection"]),
    "classification": (
        "The beat classifier, before the rhythm model revises it",
        ["classification"],
    ),
    "rhythm": ("Rhythms, final classes, verdicts and alarms", ["rhythm"]),
    "delineation": ("Waves, and heart-rate variability", ["delineation", "variability"]),
    "papers": ("The published systems", ["papers"]),
    "builds": ("Edge builds and small releases", ["builds", "small"]),
    "speed": ("Speed", ["speed"]),
    "studies": ("Studies", ["studies"]),
    "cards": ("Model cards", ["cards"]),
    "costs": ("Sizes, and the time of a rebuild", ["costs"]),
}
SIMULATED = "**Every figure here is simulated.** "


def report(
    params: Params, results: Path, benchmarks: list[Path], html: Path, markdown: Path, details: Path
) -> None:
    """The templates give their links as from the folder of `markdown`."""
    docs, titles = markdown.parent, {}
    facts = report_facts(params, results, benchmarks) | {"root": os.path.relpath(results, docs)}
    details.mkdir(parents=True, exist_ok=True)
    for name, (title, parts) in DETAILS.items():
        if text := render("details.md", facts | {"parts": parts}).strip():
            titles[name], note = title, SIMULATED * params.data.simulated
            text = f"# {title}\n\n{note}[The main results]({markdown.name}) come first.\n\n{text}\n"
            write_atomically(details / f"{name}.md", relinked(text, docs, details))
            write_html(details / f"{name}.html", _to_pages(text), docs)
    write_atomically(markdown, text := render("results.md", facts | {"details": titles}))
    write_html(html, _to_pages(text), docs)


def _to_pages(text: str) -> str:
    """With its links to the other results leading to their HTML."""
    text = re.sub(r"(/details/\w+)\.md", r"\1.html", text)
    return text.replace("](results.md)", "](../results/report.html)")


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
