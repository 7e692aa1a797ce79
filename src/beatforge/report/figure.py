"""A few seconds of a result, as a matplotlib figure."""

from itertools import cycle

import numpy as np
import pandas as pd

from beatforge.analysis.beats import texts_of
from beatforge.analysis.outliers import without_outliers
from beatforge.errors import InputError
from beatforge.io.leads import Recording
from beatforge.report.result import Result
from beatforge.report.strips import STRIP_S
from beatforge.rhythms import DETECTED

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("plots need matplotlib: pip install 'beatforge[plot]'") from error

LABELS = {"S": "#d9730d", "V": "#c2182b", "F": "#7b3fb0", "Q": "#1f66b3"}
WAVES = {"p": "#1f66b3", "qrs": "#d9730d", "t": "#2e8b57"}
INK, GREY = "#1c2530", "#9aa3ad"
MOST_MARKED = 200  # beats; the labels and waves of more could not be told apart


def draw(result: Result, recording: Recording | None, start_s: float, end_s: float) -> Figure:
    length_s = result.summary["duration_s"]
    if not max(start_s, 0) < min(end_s, length_s):
        asked = f"from {start_s:g} to {end_s:g} s"
        raise InputError(f"nothing lies {asked}; the recording lasts {length_s:g} s")
    start_s, end_s = max(start_s, 0), min(end_s, length_s)
    beats = result.beats[result.beats["time_s"].between(start_s, end_s)]
    count = max(len(recording.leads), 1) if recording else 1
    figure = Figure((12, 1.4 + 1.6 * count), layout="constrained")
    rows = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
    if recording:
        for index, axes in enumerate(rows):
            _trace(axes, recording, index, start_s, end_s)
            if len(beats) <= MOST_MARKED:
                _waves(axes, beats, recording.fs)
    else:
        rows[0].plot(beats["time_s"], beats["rr_ms"], ".-", color=INK, linewidth=0.8)
        rows[0].set_ylabel("RR (ms)")
    _labels(rows[0], beats)
    _episodes(rows[-1], result, start_s, end_s)
    rows[-1].set(xlim=(start_s, end_s), xlabel="Time (s)")
    return figure


def _trace(axes: Axes, recording: Recording, index: int, start_s: float, end_s: float) -> None:
    first, last = round(start_s * recording.fs), round(end_s * recording.fs)
    samples = recording.signal.reshape(len(recording.signal), -1)[first:last, index]
    times_s = (first + np.arange(len(samples))) / recording.fs
    if end_s - start_s >= STRIP_S:  # less may hold too few beats to tell them from outliers
        samples = without_outliers(samples, recording.fs)
    axes.plot(times_s, samples, color=INK, linewidth=0.8)
    axes.set_ylabel(f"Lead {index}" if recording.leads else "ECG")


def _waves(axes: Axes, beats: pd.DataFrame, fs: float) -> None:
    for wave, colour in WAVES.items():
        spans_s = beats[[f"{wave}_on", f"{wave}_off"]].dropna().to_numpy(float) / fs
        for start_s, end_s in spans_s:
            axes.axvspan(start_s, end_s, color=colour, alpha=0.15, linewidth=0)


def _labels(axes: Axes, beats: pd.DataFrame) -> None:
    """Write the label above each beat; of many beats, only those that are not N."""
    if len(beats) > MOST_MARKED:
        beats = beats[~np.isin(texts_of(beats, "label"), ["N", ""])][:MOST_MARKED]
    above = axes.get_xaxis_transform()
    for at_s, label in zip(beats["time_s"], texts_of(beats, "label"), strict=True):
        colour = LABELS.get(label, INK)
        axes.text(at_s, 1.02, label or "•", color=colour, ha="center", transform=above)


def _episodes(axes: Axes, result: Result, start_s: float, end_s: float) -> None:
    """A bar along the bottom for each episode of a rhythm and each unusable stretch."""
    events = result.summary["events"]
    kinds = {
        rhythm.wording: (colour, [n for n in events if n["kind"] == rhythm.kind])
        for rhythm, colour in zip(DETECTED, cycle(LABELS[name] for name in "VSFQ"))
    } | {"unusable": (GREY, result.summary["unusable"])}
    for name, (colour, listed) in kinds.items():
        spans = [(each["start_s"], each["end_s"]) for each in listed]
        if bars := [(on, off - on) for on, off in spans if on < end_s and off > start_s]:
            along = axes.get_xaxis_transform()
            axes.broken_barh(bars, (0, 0.04), color=colour, label=name, transform=along)
            axes.legend(loc="lower right")
