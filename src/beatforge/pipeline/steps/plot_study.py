"""The `plot_study` rule: a study's pictures, drawn from its tables."""

import json
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from beatforge.pipeline.config.budgets import Cost
from beatforge.pipeline.config.studies import LOOP_F1, WINNER, Study
from beatforge.pipeline.results.figures import new_figure, save_figure
from beatforge.pipeline.results.tables import read_trials
from beatforge.pipeline.training.attempt import COMPUTE

LONGEST_NAME = 24  # characters in the label of a trial; beyond it, trials go by number


def plot_study(settings: Study, simulated: bool, folder: Path) -> None:
    """Write trials.png, pareto.png, importance.png and, under a budget, budget.png."""
    trials, score = read_trials(folder, list(settings.space)), settings.objective
    trials[score] = trials.get(score, trials[LOOP_F1])  # which ranked the trials of format 2
    figures = {
        "trials": ("Study", _scores(trials, list(settings.space))),
        "pareto": ("Pareto front", _pareto(trials, score)),
        "importance": ("Settings", _importance(pd.read_csv(folder / "importance.csv"))),
    }
    if settings.release:
        figures["budget"] = "Designs", _budget(trials, score, folder)
    for name, (title, figure) in figures.items():
        save_figure(figure, folder / f"{name}.png", f"{title} of {settings.model}", simulated)


def _scores(trials: pd.DataFrame, keys: list[str]) -> Figure:
    figure, (panel,) = new_figure(1, width=8)
    names = trials[keys].fillna("").agg(", ".join, axis=1)
    if names.str.len().max() > LONGEST_NAME or names.duplicated().any():
        names, keys = trials.index.astype(str), ["trial"]
    for column, marker in (("val/f1", "o"), ("val/precision", "^"), ("val/recall", "v")):
        panel.plot(names, trials[column], marker, label=column)
    panel.set(xlabel=", ".join(keys), ylabel="%")
    panel.tick_params(axis="x", rotation=45)
    panel.legend()
    return figure


def _pareto(trials: pd.DataFrame, score: str) -> Figure:
    """Each complete trial's score against its compute, with the Pareto front as a line."""
    figure, (panel,) = new_figure(1)
    front = trials.loc[trials["pareto"], [COMPUTE, score]].sort_values([COMPUTE, score])
    panel.plot(trials[COMPUTE], trials[score], "o", color="tab:gray")
    panel.step(front[COMPUTE], front[score], "o-", where="post")
    for trial, point in front.fillna(0).iterrows():
        panel.annotate(f" {trial}", tuple(point), va="top")
    panel.set(xlabel="multiply-accumulates for each sample or beat", ylabel=score)
    return figure


def _importance(table: pd.DataFrame) -> Figure:
    figure, (panel,) = new_figure(1)
    panel.barh(list(table["setting"])[::-1], list(table["importance"])[::-1])
    label = "importance for the score" if len(table) else "too few trials differ"
    panel.set(xlabel=label, xlim=(0, 1))
    return figure


def _budget(trials: pd.DataFrame, score: str, folder: Path) -> Figure:
    """The score against each predicted cost. Designs with no score lie along the bottom."""
    designs, winner = pd.read_csv(folder / "designs.csv"), json.loads((folder / WINNER).read_text())
    won = trials[trials.index == winner.get("trial")]
    unscored = {
        "stopped early": (trials[trials[score].isna()], 0.08, "x", "tab:gray"),
        "over a limit": (designs.dropna(subset="exceeds"), 0.03, "|", "tab:red"),
    }
    figure, panels = new_figure(len(Cost._fields))
    for panel, cost in zip(panels, Cost._fields, strict=True):
        panel.plot(trials[cost], trials[score], "o", label="complete")
        panel.plot(won[cost], won[score], "*", ms=16, label="winner")
        for label, (rows, height, marker, colour) in unscored.items():
            heights, foot = [height] * len(rows), panel.get_xaxis_transform()
            panel.plot(rows[cost], heights, marker, color=colour, label=label, transform=foot)
        if limit := winner["limits"].get(cost):
            panel.axvline(limit, color="tab:red", linestyle="--", label="limit")
        panel.margins(y=0.25)
        panel.set(xlabel=cost, ylabel=score)
    panels[0].legend()
    return figure
