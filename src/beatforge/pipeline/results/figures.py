"""The figures of the evaluations, and what all figures share."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.waves import AnnotatedLead
from beatforge.runners.labels import QRS, P, T

NOISES = {"em": "electrode motion", "ma": "muscle", "bw": "baseline wander", "mains": "mains hum"}
WAVE_COLOURS = {"p": "tab:green", "qrs": "tab:red", "t": "tab:blue"}
STRIP_S = 6


def new_figure(count: int, width: float = 4.5) -> tuple[Figure, list[Axes]]:
    figure = Figure((width * count, 3.4), layout="constrained")
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def save_figure(figure: Figure, path: Path, title: str, simulated: bool) -> None:
    for panel in figure.axes:
        panel.grid(alpha=0 if panel.images else 0.3)
    figure.suptitle(f"{title} (simulated data)" if simulated else title)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100, metadata={"Software": None})


def plot_noise(path: Path, table: pd.DataFrame, models: list[str], simulated: bool) -> None:
    """Plot each detector's F1 against the SNR, with a panel for each kind of noise."""
    groups = list(table.dropna(subset="noise").groupby(["set", "noise"], sort=False))
    figure, panels = new_figure(len(groups), width=2.8)
    for panel, ((group, kind), rows) in zip(panels, groups, strict=True):
        for model in models:
            panel.plot(rows["snr_db"], rows[model], ".-", label=model)
        title = "official nstdb records" if group == "nstdb" else NOISES[kind]
        panel.set(title=title, xlabel="SNR (dB)", ylim=(50, 101))
    panels[0].set_ylabel("F1 (%)")
    panels[0].legend(loc="lower right")
    save_figure(figure, path, "Detection in noise", simulated)


def plot_confusion(path: Path, counts: pd.DataFrame, name: str, job: Job) -> None:
    """Plot a confusion matrix of counts, shaded by their share of the row."""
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


def plot_strips(path: Path, strips: list[tuple[str, AnnotatedLead, np.ndarray]], job: Job) -> None:
    """Plot leads, with the reference's waves above the trace and the model's below it."""
    figure = Figure((11, 0.5 + 1.3 * len(strips)), layout="constrained")
    for index, (name, lead, points) in enumerate(strips):
        panel = figure.add_subplot(len(strips), 1, index + 1)
        start = max(int(np.nanmin(lead.marks) - 0.2 * lead.fs), 0)
        shown = np.arange(start, min(start + round(STRIP_S * lead.fs), len(lead.signal)))
        panel.plot(shown / lead.fs, lead.signal[shown], "k", linewidth=0.8)
        for (kind, colour), columns in zip(WAVE_COLOURS.items(), (P, QRS, T), strict=True):
            for rows, low in ((lead.marks[lead.kinds == kind], 0.5), (points[:, columns], 0)):
                for row in rows[(rows[:, -1] > shown[0]) & (rows[:, -1] < shown[-1] + lead.fs)]:
                    times_s = np.nanmin(row) / lead.fs, row[-1] / lead.fs
                    panel.axvspan(*times_s, low, low + 0.5, color=colour, alpha=0.3, linewidth=0)
        panel.set_title(f"{name}: {lead.database} {lead.name}, {lead.lead}", loc="left", size=9)
        panel.set(xlim=shown[[0, -1]] / lead.fs, yticks=[])
    title = "P, QRS and T by the experts (upper half) and the model (lower half); time in s"
    save_figure(figure, path, title, job.data.simulated)
