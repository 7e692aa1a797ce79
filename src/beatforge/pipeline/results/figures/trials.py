"""A study's trials."""

from pathlib import Path

import pandas as pd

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
    panel.set(xlabel="multiply-accumulates for each sample or beat", ylabel="val/f1")
    save_figure(figure, path, f"Pareto front of {job.name}", job.data.simulated)


def plot_importance(path: Path, shares: dict[str, float], job: Job) -> None:
    figure, (panel,) = new_figure(1)
    panel.barh(list(shares)[::-1], list(shares.values())[::-1])
    panel.set(xlabel="importance for val/f1" if shares else "too few trials differ", xlim=(0, 1))
    save_figure(figure, path, f"Settings of {job.name}", job.data.simulated)
