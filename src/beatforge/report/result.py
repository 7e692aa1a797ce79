"""The result of an analysis, which can show itself."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from beatforge.analysis.signals import Leads, as_vector
from beatforge.analysis.summary import in_brief
from beatforge.io.atomic import write_atomically
from beatforge.io.leads import Recording

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

PLOT_S = 10


@dataclass(frozen=True, repr=False)
class Result:
    """The table of beats and the summary of one recording."""

    beats: "pd.DataFrame"
    summary: dict[str, Any]
    _leads: Leads | None = None  # the caller's own samples, and no copy

    def __repr__(self) -> str:
        return f"<Result of {self.summary['duration_s']:,.0f} s: {in_brief(self.summary)}>"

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
