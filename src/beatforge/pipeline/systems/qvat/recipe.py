"""QVAT has no network: training tries each `k` of the grid."""

from pathlib import Path
from typing import Any

import pandas as pd

from beatforge.analysis.detection import as_finder
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.records import Record, load_split
from beatforge.pipeline.systems.qvat.settings import Settings
from beatforge.runners.qvat import Qvat
from beatforge.scoring.detection import pooled_scores


def fit(job: Job, data: Path) -> pd.DataFrame:
    assert isinstance(job.model, Settings)
    return score_each_k(job.model, load_split(data, job, "train"))


def fitted(model: Settings, curves: pd.DataFrame) -> dict[str, Any]:
    """The settings of its runner."""
    return {"k": best_k(curves), "search_back": model.search_back}


def validate(detector: Qvat, job: Job, data: Path) -> dict[str, float]:
    """The validation scores that a study uses in place of a training loop's."""
    found = pooled_scores(as_finder(detector), load_split(data, job, "validation"))
    return {"val/f1": found["f1"], "val/precision": found["ppv"], "val/recall": found["se"]}


def score_each_k(model: Settings, records: list[Record]) -> pd.DataFrame:
    """QVAT's scores at each `k` of the grid."""
    rows = []
    for k in model.k_grid:
        scores = pooled_scores(as_finder(Qvat(k, model.search_back)), records)
        rows.append({"k": k, **{f"train/{name}": scores[name] for name in ("se", "ppv", "f1")}})
    return pd.DataFrame(rows)


def best_k(curves: pd.DataFrame) -> float:
    """The `k` of the best F1; among equals, the middle one."""
    best = curves["k"][curves["train/f1"] == curves["train/f1"].max()]
    return float(best.quantile(0.5, interpolation="higher"))
