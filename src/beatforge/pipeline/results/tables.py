"""Writing and reading tables and metrics files."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from beatforge.io.atomic import write_atomically, write_json

FORMAT = 1  # of an evaluation folder; its metrics.json states it
METRICS = "metrics.json"


def write_table(path: Path, table: pd.DataFrame, decimals: int = 3) -> None:
    write_atomically(path, table.round(decimals).to_csv(index=False))


def write_metrics(folder: Path, scores: dict[str, Any], simulated: bool) -> None:
    write_json(folder / METRICS, {"format": FORMAT, "simulated": simulated, **scores})


def read_scores(folder: Path) -> dict[str, Any]:
    metrics = json.loads((folder / METRICS).read_bytes())
    return {name: scores for name, scores in metrics.items() if isinstance(scores, dict)}


def read_trials(study: Path, keys: list[str], name: str = "trials.csv") -> pd.DataFrame:
    """A table of a study by trial, with the settings under `keys` as text."""
    as_text = dict.fromkeys(keys, str)
    table = pd.read_csv(study / name, dtype=as_text, na_values=[""], keep_default_na=False)
    return table.set_index("trial") if "trial" in table else table  # once, the row was the number
