"""A delineator's waves beside the experts'."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.waves import AnnotatedLead
from beatforge.pipeline.results.figures import save_figure
from beatforge.runners.labels import QRS, P, T

WAVE_COLOURS = {"p": "tab:green", "qrs": "tab:red", "t": "tab:blue"}
STRIP_S = 6


def plot_strips(path: Path, strips: list[tuple[str, AnnotatedLead, np.ndarray]], job: Job) -> None:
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
    save_figure(figure, path, title, job.data.simulated)
