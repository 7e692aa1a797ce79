"""A model's training curves."""

from pathlib import Path

import pandas as pd

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.results.figures import new_figure, save_figure


def plot_curves(path: Path, curves: pd.DataFrame, job: Job) -> None:
    """The loss and the F1 against the first column."""
    step = curves.columns[0]
    scores = [score for score in ("loss", "f1") if f"train/{score}" in curves]
    figure, panels = new_figure(len(scores))
    for panel, score in zip(panels, scores, strict=True):
        for column in curves.columns[curves.columns.str.endswith(f"/{score}")]:
            panel.plot(curves[step], curves[column], ".-", label=column)
        panel.set(xlabel=step, ylabel=score)
        panel.legend()
    save_figure(figure, path, f"Training {job.name}", job.data.simulated)
