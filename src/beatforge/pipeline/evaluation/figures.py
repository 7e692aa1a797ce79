"""The pipeline's figures."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beatforge.analysis.delineation import QRS, P, T
from beatforge.pipeline.config import Job
from beatforge.pipeline.data.waves import MarkedLead

NOISE_NAMES = {
    "em": "electrode motion",
    "ma": "muscle",
    "bw": "baseline wander",
    "mains": "mains hum",
}
WAVE_COLOURS = {"p": "tab:green", "qrs": "tab:red", "t": "tab:blue"}
STRIP_S = 6
LONGEST_NAME = 24


def plot_curves(path: Path, curves: pd.DataFrame, job: Job) -> None:
    """The loss and the F1 against the first column."""
    step = curves.columns[0]
    scores = [score for score in ("loss", "f1") if f"train/{score}" in curves]
    figure, panels = _panels(len(scores))
    for panel, score in zip(panels, scores, strict=True):
        for column in curves.columns[curves.columns.str.endswith(f"/{score}")]:
            panel.plot(curves[step], curves[column], ".-", label=column)
        panel.set(xlabel=step, ylabel=score)
        panel.legend()
    _save(figure, path, f"Training {job.name}", job.data.simulated)


def plot_study(path: Path, trials: pd.DataFrame, keys: list[str], job: Job) -> None:
    figure, (panel,) = _panels(1, width=8)
    names = trials[keys].agg(", ".join, axis=1)
    if names.str.len().max() > LONGEST_NAME or names.duplicated().any():
        names, keys = trials.index.astype(str), ["trial"]
    for column, marker in (("val/f1", "o"), ("val/precision", "^"), ("val/recall", "v")):
        panel.plot(names, trials[column], marker, label=column)
    panel.set(xlabel=", ".join(keys), ylabel="%")
    panel.tick_params(axis="x", rotation=45)
    panel.legend()
    _save(figure, path, f"Study of {job.name}", job.data.simulated)


def plot_pareto(path: Path, points: pd.DataFrame, front: pd.Index, job: Job) -> None:
    """`points` are each trial's cost and score, and `front` the trials that none beats in both."""
    figure, (panel,) = _panels(1)
    panel.plot(*points.to_numpy().T, "o", color="tab:gray")
    panel.step(*points.loc[front].to_numpy().T, "o-", where="post")
    for trial in front:
        panel.annotate(f" {trial}", tuple(points.loc[trial].fillna(0)), va="top")
    panel.set(xlabel="multiply-accumulates for each sample or beat", ylabel="val/f1")
    _save(figure, path, f"Pareto front of {job.name}", job.data.simulated)


def plot_importance(path: Path, shares: dict[str, float], job: Job) -> None:
    figure, (panel,) = _panels(1)
    panel.barh(list(shares)[::-1], list(shares.values())[::-1])
    panel.set(xlabel="importance for val/f1" if shares else "too few trials differ", xlim=(0, 1))
    _save(figure, path, f"Settings of {job.name}", job.data.simulated)


def plot_noise(path: Path, table: pd.DataFrame, models: list[str], simulated: bool) -> None:
    groups = list(table.dropna(subset="noise").groupby(["set", "noise"], sort=False))
    figure, panels = _panels(len(groups), width=2.8)
    for panel, ((group, kind), rows) in zip(panels, groups, strict=True):
        for model in models:
            panel.plot(rows["snr_db"], rows[model], ".-", label=model)
        title = "official nstdb records" if group == "nstdb" else NOISE_NAMES[kind]
        panel.set(title=title, xlabel="SNR (dB)", ylim=(50, 101))
    panels[0].set_ylabel("F1 (%)")
    panels[0].legend(loc="lower right")
    _save(figure, path, "Detection in noise", simulated)


def plot_confusion(path: Path, counts: pd.DataFrame, name: str, job: Job) -> None:
    """Counts, shaded by their share of the row."""
    counts = counts[counts.sum(axis=1) > 0]
    shares = counts.div(counts.sum(axis=1), axis=0).to_numpy()
    figure, (panel,) = _panels(1, width=5.5)
    panel.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for (row, column), count in np.ndenumerate(counts.to_numpy()):
        colour = "white" if shares[row, column] > 0.5 else "black"
        panel.text(column, row, str(count), ha="center", va="center", color=colour)
    panel.set_xticks(range(counts.shape[1]), counts.columns)
    panel.set_yticks(range(len(counts)), counts.index)
    panel.set(xlabel="label", ylabel="reference")
    _save(figure, path, f"{job.name}: {name}", job.data.simulated)


def plot_strips(path: Path, strips: list[tuple[str, MarkedLead, np.ndarray]], job: Job) -> None:
    """Named leads, with the reference's waves above the trace and the model's below it."""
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
    _save(figure, path, title, job.data.simulated)


def _panels(count: int, width: float = 4.5) -> tuple[Figure, list[Axes]]:
    figure = Figure((width * count, 3.4), layout="constrained")
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def _save(figure: Figure, path: Path, title: str, simulated: bool) -> None:
    for panel in figure.axes:
        panel.grid(alpha=0 if panel.images else 0.3)
    figure.suptitle(f"{title} (simulated data)" if simulated else title)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100, metadata={"Software": None})
