"""`beatforge.analyze` and `analyze_rr`, whose result can show itself."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from beatforge.analysis import result
from beatforge.analysis.leads import Leads
from beatforge.analysis.release import load_release
from beatforge.analysis.signals import as_vector
from beatforge.io.atomic import write_atomically
from beatforge.io.leads import Recording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_S = 10


@dataclass(frozen=True, repr=False)
class Result(result.Result):
    _leads: Leads | None = None  # the caller's own samples, and no copy

    def plot(self, start_s: float = 0, end_s: float | None = None) -> "Figure":
        """Each lead with its labels and waves; without a signal, the intervals.

        It needs the extra `plot`. `end_s` is by default 10 s after `start_s`.

        Raises
        ------
        InputError
            If none of the recording lies between the two.
        """
        from beatforge.report.figure import draw

        return draw(self, self._recording(), start_s, start_s + PLOT_S if end_s is None else end_s)

    def to_html(self, path: str | os.PathLike) -> None:
        """Write the report: one file that opens offline."""
        from beatforge.report.page import render_report  # slow to import

        write_atomically(Path(path), render_report(Path(path).stem, self._recording(), self))

    def _recording(self) -> Recording | None:
        if not self._leads:
            return None
        signals = [as_vector(each) for each in self._leads.columns]
        if len(signals) == 1:
            return Recording(signals[0], self._leads.fs, "0", "")
        names = tuple(map(str, range(len(signals))))
        return Recording(np.transpose(signals), self._leads.fs, ", ".join(names), "", leads=names)


def analyze(signal: ArrayLike, fs: float, release: str | os.PathLike | None = None) -> Result:
    """Find, label and delineate the heartbeats in an ECG.

    Parameters
    ----------
    signal
        One lead, as for `detect`, or an array of (samples, leads). Each lead counts as far as it
        is clean at the time.
    fs, release
        As for `detect`.

    Returns
    -------
    Result
        `beats` is a DataFrame with one row a beat: `sample`, `time_s`, `rr_ms` (since the beat
        before), `label` (AAMI: N, S, V, F or Q) and `confidence` (the probability that the label
        is right); the onset, peak and end of its waves as sample indices, missing where a wave is
        absent; `pr_ms`, `qrs_ms`, `qt_ms` and `qtc_ms` (Fridericia); `rhythm` (AFIB in atrial
        fibrillation, else N) and `quality` (from 0 to 1: how far its label and waves can be
        trusted). What the release has no model for is missing. `summary` is a dict of heart rates,
        counts, median intervals, variability, events, unusable stretches, a verdict and warnings.

    Raises
    ------
    InputError
        As for `detect`.
    """
    loaded, leads = load_release(release), Leads.of(signal, fs)
    found = result.analyze_release(loaded, leads)
    for warning in found.summary["warnings"]:
        warnings.warn(warning, stacklevel=2)
    return Result(found.beats, found.summary, leads)


def analyze_rr(rr_ms: ArrayLike, release: str | os.PathLike | None = None) -> Result:
    """Find atrial fibrillation and early beats from the intervals between beats alone.

    Parameters
    ----------
    rr_ms
        The intervals in milliseconds. One of over 10 s is taken for a gap in the recording.
    release
        As for `detect`.

    Returns
    -------
    Result
        As for `analyze`, with one beat more than there are intervals, the first at 0 s. `sample`
        counts milliseconds. Labels rest on timing alone, which tells S from V poorly. There are no
        waves, no quality and no verdict.

    Raises
    ------
    InputError
        If there is no interval, if one is not finite or not above 0, or if they look like seconds.
    """
    found = result.analyze_intervals(load_release(release), rr_ms)
    return Result(found.beats, found.summary)
