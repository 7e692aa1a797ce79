"""The figures of a page of errors."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beatforge.pipeline.results.figures import new_figure, save_figure
from beatforge.pipeline.results.inspection import Error, Inspection, Scored
from beatforge.scoring.outcomes import Outcomes

STRIP_S, WHOLE_S = 6, 12  # around an error, and of a recording that is wrong as a whole
THRESHOLDS = np.linspace(0.02, 0.98, 49)
BINS, FEWEST = 10, 5  # of the reliability plot, and cases in one that is drawn


def plot_learning(path: Path, curves: pd.DataFrame, name: str, simulated: bool) -> None:
    """Loss and F1 by epoch, or by whatever else a model without a network was fitted over."""
    groups = [own for end in ("/loss$", "/f1$") if len((own := curves.filter(regex=end)).columns)]
    figure, panels = new_figure(len(groups))
    for panel, own in zip(panels, groups, strict=True):
        panel.plot(curves.iloc[:, 0], own, ".-", label=list(own))
        panel.set(xlabel=curves.columns[0])
        panel.legend()
    save_figure(figure, path, f"Learning curve of {name}", simulated)


def plot_probabilities(path: Path, part: Inspection, simulated: bool) -> None:
    """The scores at each threshold, and how often each probability comes true, if there are any."""
    pooled = Outcomes.pooled(each.outcomes for each in part.recordings)
    if np.isnan(pooled.probabilities).all():
        return
    figure, (by_threshold, trade_off, reliability) = new_figure(3, width=3.8)
    for column in part.columns:
        truth, given = pooled.truth[:, column], np.nan_to_num(pooled.probabilities[:, column])
        tp, fp = (
            len(n) - np.searchsorted(np.sort(n), THRESHOLDS) for n in (given[truth], given[~truth])
        )
        name, wanted, some = _as_text(part.classes[column]), max(truth.sum(), 1), tp + fp > 0
        by_threshold.plot(THRESHOLDS, 200 * tp / (tp + fp + wanted), label=name)
        trade_off.plot(100 * tp[some] / wanted, 100 * tp[some] / (tp + fp)[some])
        cases = pd.DataFrame({"given": given, "true": truth})[given > 0]
        bins = cases.groupby(np.ceil(cases["given"] * BINS))
        reliability.plot(*bins.mean()[bins.size() >= FEWEST].to_numpy().T, ".-")
    reliability.plot([0, 1], [0, 1], ":", color="gray")
    by_threshold.set(xlabel="threshold", ylabel="F1 (%)")
    trade_off.set(xlabel="Se (%)", ylabel="+P (%)")
    reliability.set(xlabel="probability", ylabel="share that is true", title="Reliability")
    figure.legend(loc="outside lower center", ncols=5, fontsize="small", frameon=False)
    save_figure(figure, path, part.title, simulated)


def plot_errors(
    path: Path, rows: list[list[tuple[Scored, Error]]], part: Inspection, simulated: bool
) -> None:
    """A row of strips for each patient, if there are any."""
    if not rows:
        return
    width = max(map(len, rows))
    figure = Figure((max(4 * width, 9), 0.4 + 1.5 * len(rows)), layout="constrained")
    for row, strips in enumerate(rows):
        for column, (scored, error) in enumerate(strips):
            _draw(figure.add_subplot(len(rows), width, row * width + column + 1), scored, error)
    save_figure(figure, path, f"{part.title}; time in s", simulated)


def _draw(panel: Axes, scored: Scored, error: Error) -> None:
    is_whole, middle_s = np.isnan(error.start_s), (error.start_s + error.end_s) / 2
    first_s, length_s = (0, WHOLE_S) if is_whole else (max(middle_s - STRIP_S / 2, 0), STRIP_S)
    first = round(first_s * scored.fs)
    piece = scored.signal[first : first + round(length_s * scored.fs)]
    panel.plot(first_s + np.arange(len(piece)) / scored.fs, piece, "k", linewidth=0.7)
    if not is_whole:
        panel.axvspan(error.start_s - 0.05, error.end_s + 0.05, color="tab:red", alpha=0.2, lw=0)
    title = f"{scored.patient}: {error.truth or 'none'}, called {error.found or 'none'}"
    panel.set_title(_as_text(title), loc="left", size=8, wrap=True)
    panel.set(xlim=(first_s, first_s + max(len(piece), 1) / scored.fs), yticks=[])
    panel.ticklabel_format(axis="x", useOffset=False)
    panel.tick_params(labelsize=7)


def _as_text(name: str) -> str:
    """Matplotlib would take what stands between two dollar signs for a formula."""
    return name.replace("$", r"\$")
