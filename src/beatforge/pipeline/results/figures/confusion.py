"""A classifier's confusion matrix."""

from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.results.figures import new_figure, save_figure


def plot_confusion(path: Path, counts: pd.DataFrame, name: str, job: Job) -> None:
    """Counts, shaded by their share of the row."""
    counts = counts[counts.sum(axis=1) > 0]
    shares = counts.div(counts.sum(axis=1), axis=0).to_numpy()
    figure, (panel,) = new_figure(1, width=5.5)
    panel.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for (row, column), count in np.ndenumerate(counts.to_numpy()):
        colour = "white" if shares[row, column] > 0.5 else "black"
        panel.text(column, row, str(count), ha="center", va="center", color=colour)
    panel.set_xticks(range(counts.shape[1]), counts.columns)
    panel.set_yticks(range(len(counts)), counts.index)
    panel.set(xlabel="label", ylabel="reference")
    save_figure(figure, path, f"{job.name}: {name}", job.data.simulated)
