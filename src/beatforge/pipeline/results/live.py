"""Curves and scores in DVCLive's files, for `dvc metrics`, `dvc plots` and `dvc exp show`."""

import math
from pathlib import Path

import pandas as pd
from dvclive import Live

FOLDER = "live"


class _FilesOnly(Live):
    def __init__(self, folder: Path, simulated: bool) -> None:
        super().__init__(str(folder / FOLDER), save_dvc_exp=False, dvcyaml=None)
        self.summary["simulated"] = simulated

    def _init_dvc(self) -> None:
        """Do nothing, where DVCLive would run `dvc init` in any enclosing git repository."""


def log_curves(folder: Path, curves: pd.DataFrame, simulated: bool) -> None:
    """Write all rows afresh, so that a resumed run leaves the files of an unbroken one."""
    live = _FilesOnly(folder, simulated)
    for step, row in enumerate(curves.round(5).to_dict("records"), 1):
        live.step = step
        for name, value in row.items():
            if name != "epoch" and math.isfinite(value):
                live.log_metric(name, value)
    live.make_summary()


def log_scores(folder: Path, scores: dict[str, float], simulated: bool) -> None:
    live = _FilesOnly(folder, simulated)
    for name, value in scores.items():
        live.log_metric(name, value, plot=False)
    live.make_summary()
