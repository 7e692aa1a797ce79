"""The heart-rate trend, the timeline of events and the Poincaré plot."""

from typing import Any

import numpy as np
import pandas as pd

from beatforge.analysis.events import local_rate_bpm, normal_intervals_ms
from beatforge.analysis.variability import without_artefacts
from beatforge.dsp.windows import runs
from beatforge.report.clock import Clock
from beatforge.report.drawing import TIME_STEPS_S, Axis, dots, line
from beatforge.report.moments import Moment

TREND_BINS = 480
SHORTEST_BIN_S = 2
THINNEST = 3  # drawing units


def time_axis(summary: dict[str, Any], clock: Clock) -> Axis:
    first_s = summary["start_s"]
    return Axis(first_s, first_s + summary["duration_s"], 80, 1960, TIME_STEPS_S, 8, clock.origin_s)


def trend(beats: pd.DataFrame, x: Axis) -> dict[str, Any]:
    """The mean rate in each bin of time, over a band from its lowest to its highest."""
    rate = pd.Series(local_rate_bpm(beats["rr_ms"].to_numpy()))
    bin_s = max((x.high - x.low) / TREND_BINS, SHORTEST_BIN_S)
    bins = np.arange(np.ceil((x.high - x.low) / bin_s))
    grouped = rate.groupby((beats["time_s"] - x.low) // bin_s)
    binned = grouped.agg(["min", "mean", "max"]).reindex(bins)
    y = Axis(np.fmin(rate.min() - 5, 50), np.fmax(rate.max() + 5, 110), 380, 40)
    middles = x((x.low + (bins + 0.5) * bin_s).clip(max=x.high))
    low, high = y(binned["min"].to_numpy()), y(binned["max"].to_numpy())
    return {
        "y": y,
        "mean": line(middles, y(binned["mean"].to_numpy())),
        "band": line(np.repeat(middles, 3), np.column_stack([low, high, np.nan * low]).ravel()),
        "bin_width": float(x(bin_s) - x(0)),
    }


def lane(moments: list[Moment], x: Axis) -> str:
    """A path along the time that they cover. None is too thin to see."""
    covered = np.zeros(round(x.end) + 2 + THINNEST, bool)
    spans = x(np.array([(each.start_s, each.end_s) for each in moments])).astype(np.int64)
    for start, end in np.unique(spans, axis=0).tolist():
        covered[start : max(end, start + THINNEST)] = True
    return "".join(f"M{start} 0H{end}" for start, end in runs(covered).tolist())


def poincare(beats: pd.DataFrame) -> dict[str, Any]:
    """Each RR interval against the one before, with the normal-to-normal ones apart."""
    rr_ms = beats["rr_ms"].to_numpy()
    nn_ms = without_artefacts(normal_intervals_ms(beats))
    top = float(np.clip(np.fmax(beats["rr_ms"].quantile(0.999) * 1.1, 1200), None, 3000))
    x, y = Axis(0, top, 50, 330, most_ticks=5), Axis(0, top, 290, 10, most_ticks=5)
    rr_ms, nn_ms = (np.where(each <= top, each, np.nan) for each in (rr_ms, nn_ms))
    return {
        "x": x,
        "y": y,
        "all": dots(x(rr_ms[:-1]), y(rr_ms[1:])),
        "normal": dots(x(nn_ms[:-1]), y(nn_ms[1:])),
    }
