"""An evaluation's errors: a page to look at, and a table of labels that `review` opens."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.io.atomic import write_atomically
from beatforge.io.labels import COLUMNS, ERRORS, PREDICTED, as_text
from beatforge.pipeline.results import error_figures
from beatforge.pipeline.results.inspection import Error, Inspection, Scored, errors_of
from beatforge.pipeline.results.rendering import render, write_html

PAGE = "errors.html"
WORST, DRAWN = 10, 4  # patients that are listed, and whose ECG is shown
STRIPS = 3  # of each of those
MOST = 250  # rows of the table for one recording; the page counts all


def write_errors(
    name: str, parts: list[Inspection], curves: Path, simulated: bool, data: Path, out: Path
) -> None:
    """`curves` is the table of the model's training."""
    error_figures.plot_learning(out / "learning.png", pd.read_csv(curves), name, simulated)
    sections, rows = list[dict[str, Any]](), []
    for number, part in enumerate(parts, 1):
        worst = _by_patient(part)
        ranks = {patient: rank for rank, patient in enumerate(worst.index)}
        shown: dict[str, list[tuple[Scored, Error]]] = {n: [] for n in worst.index[:DRAWN]}
        listed = [
            (n, [*errors_of(n.outcomes, part)]) for n in part.recordings if n.patient in ranks
        ]
        for each, errors in sorted(listed, key=lambda n: (ranks[n[0].patient], -len(n[1]))):
            shown.get(each.patient, []).extend((each, error) for error in errors)
            file = Path(os.path.relpath(data / each.file, out)).as_posix()
            rows += [_row(file, error) for error in _spread(errors, MOST)]
        figures = out / f"errors-{number}.png", out / f"thresholds-{number}.png"
        strips = [_spread(own, STRIPS) for own in shown.values()]
        error_figures.plot_errors(figures[0], strips, part, simulated)
        error_figures.plot_probabilities(figures[1], part, simulated)
        drawn = {each.stem.partition("-")[0]: each.name for each in figures if each.exists()}
        sections.append({"part": part, "worst": worst, "figures": drawn})
    write_atomically(out / ERRORS, as_text(pd.DataFrame(rows, columns=[*COLUMNS, PREDICTED])))
    facts = {"name": name, "sections": sections, "simulated": simulated, "rows": len(rows)}
    write_html(out / PAGE, render("errors.md", facts | {"listed": WORST, "most": MOST}), out)


def _by_patient(part: Inspection) -> pd.DataFrame:
    """The reference's amount, and how much is missed and false, of each patient with an error."""
    rows = []
    for each in part.recordings:
        truth, found, _, spans_s = each.outcomes
        weights = np.where(spans_s[:, 0] < spans_s[:, 1], np.diff(spans_s)[:, 0], 1)
        flags = truth, truth & ~found, found & ~truth
        rows.append([each.patient, *(weights @ n[:, part.columns].sum(axis=1) for n in flags)])
    table = pd.DataFrame(rows, columns=["patient", "reference", "missed", "false"])
    table = table.groupby("patient", sort=False).sum()
    table["wrong"] = table["missed"] + table["false"]
    return table[table["wrong"] > 0].sort_values("wrong", ascending=False, kind="stable")


def _row(file: str, error: Error) -> list[Any]:
    is_episode = error.start_s < error.end_s
    times_s = [np.nan, *error[:2]] if is_episode else [error.start_s, np.nan, np.nan]
    return [file, *times_s, error.truth, error.found]


def _spread(items: list[Any], count: int) -> list[Any]:
    """Up to `count`, from all over the list."""
    count = min(count, len(items))
    return [items[(2 * index + 1) * len(items) // (2 * count)] for index in range(count)]
