"""A study's trials."""

from pathlib import Path

import pandas as pd

from beatforge.pipeline.config.budgets import Budget, Cost
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.results.figures import new_figure, save_figure

LONGEST_NAME = 24


def plot_study(path: Path, trials: pd.DataFrame, keys: list[str], job: Job) -> None:
    figure, (panel,) = new_figure(1, width=8)
    names = trials[keys].agg(", ".join, axis=1)
    if names.str.len().max() > LONGEST_NAME or names.duplicated().any():
        names, keys = trials.index.astype(str), ["trial"]
    for column, marker in (("val/f1", "o"), ("val/precision", "^"), ("val/recall", "v")):
        panel.plot(names, trials[column], marker, label=column)
    panel.set(xlabel=", ".join(keys), ylabel="%")
    panel.tick_params(axis="x", rotation=45)
    panel.legend()
    save_figure(figure, path, f"Study of {job.name}", job.data.simulated)


def plot_pareto(path: Path, points: pd.DataFrame, front: pd.Index, job: Job) -> None:
    """`points` are each trial's cost and score, and `front` the trials that none beats in both."""
    figure, (panel,) = new_figure(1)
    panel.plot(*points.to_numpy().T, "o", color="tab:gray")
    panel.step(*points.loc[front].to_numpy().T, "o-", where="post")
    for trial in front:
        panel.annotate(f" {trial}", tuple(points.loc[trial].fillna(0)), va="top")
    panel.set(xlabel="multiply-accumulates for each sample or beat", ylabel=points.columns[1])
    save_figure(figure, path, f"Pareto front of {job.name}", job.data.simulated)


def plot_budget(
    path: Path,
    trials: pd.DataFrame,
    score: str,
    winner: pd.Index,
    designs: pd.DataFrame,
    budget: Budget,
    job: Job,
) -> None:
    """The score against each predicted cost. What has no score lies along the foot."""
    figure, panels = new_figure(len(Cost._fields))
    unscored = {
        "stopped early": (trials[trials[score].isna()], 0.08, "x", "tab:gray"),
        "over a limit": (designs[designs["exceeds"] != ""], 0.03, "|", "tab:red"),
    }
    for panel, cost in zip(panels, Cost._fields, strict=True):
        panel.plot(trials[cost], trials[score], "o", label="complete")
        panel.plot(*trials.loc[winner, [cost, score]].to_numpy().T, "*", ms=16, label="winner")
        for label, (rows, height, marker, colour) in unscored.items():
            heights, foot = [height] * len(rows), panel.get_xaxis_transform()
            panel.plot(rows[cost], heights, marker, color=colour, label=label, transform=foot)
        if cost in budget.limits:
            panel.axvline(budget.limits[cost], color="tab:red", linestyle="--", label="limit")
        panel.margins(y=0.25)
        panel.set(xlabel=cost, ylabel=score)
    panels[0].legend()
    save_figure(figure, path, f"Designs of {job.name}", job.data.simulated)


def plot_importance(path: Path, shares: dict[str, float], job: Job) -> None:
    figure, (panel,) = new_figure(1)
    panel.barh(list(shares)[::-1], list(shares.values())[::-1])
    panel.set(xlabel="importance for the score" if shares else "too few trials differ", xlim=(0, 1))
    save_figure(figure, path, f"Settings of {job.name}", job.data.simulated)
