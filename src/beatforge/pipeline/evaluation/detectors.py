"""The test scores of one detector, and all detectors side by side."""

import logging
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from beatforge.analysis.release import Release
from beatforge.pipeline.config import DenoisingModel, Evaluation, Job, NeuralModel, QvatModel
from beatforge.pipeline.evaluation import papers
from beatforge.pipeline.evaluation.detection import (
    as_finder,
    held_out_conditions,
    pool,
    pooled_scores,
    tally,
)
from beatforge.pipeline.evaluation.figures import plot_noise
from beatforge.pipeline.evaluation.tables import read_scores, write_metrics, write_table

POOLED = "pooled.csv"

log = logging.getLogger(__name__)


def evaluate_detector(
    job: Job, settings: Evaluation, data: Path, release: Release, out: Path
) -> dict[str, Any]:
    detector = release.runner("detector")
    find = as_finder(detector)
    metrics: dict[str, Any] = {}
    per_record, pooled = [], []
    conditions = held_out_conditions(data, job.data, settings.detection)
    for condition, records in tqdm(conditions, desc=f"scoring {job.name}", unit="set"):
        tallies = {(r.name, r.lead): tally(find, r, condition.start_s) for r in records}
        if not tallies:
            continue
        for (name, lead), each in tallies.items():
            per_record.append(condition.labels | {"record": name, "lead": lead} | each.scores)
        scores = pool(tallies.values()).scores
        pooled.append(condition.labels | scores)
        metrics[condition.name] = {"f1": scores["f1"]} if condition.noise else scores
        log.info("%s: F1 %.3f", condition.name, scores["f1"])
        if condition.group == "mitdb" and isinstance(job.model, NeuralModel):
            in_floats = as_finder(release.runner("detector", "float"))
            metrics["mitdb_float"] = pooled_scores(in_floats, records, condition.start_s)

    if isinstance(job.model, QvatModel):
        metrics["paper"] = papers.qvat_protocol(job, job.model, data)
    if isinstance(job.model, DenoisingModel):
        metrics["paper"] = papers.per_sample_protocol(job, job.model, detector, data)
        noise = settings.detection.noise_kinds, settings.detection.snr_db
        write_table(out / "snr_gain.csv", papers.snr_gains(job, detector, data, *noise), decimals=2)
    write_table(out / "records.csv", pd.DataFrame(per_record))
    write_table(out / POOLED, pd.DataFrame(pooled))
    return metrics


def compare_detectors(evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
    """Put the detectors' scores side by side."""
    keys = ["set", "noise", "snr_db"]
    tables = {name: pd.read_csv(folder / POOLED) for name, folder in evaluations.items()}
    table = next(iter(tables.values()))[keys].assign(**{n: t["f1"] for n, t in tables.items()})
    write_table(out / "f1.csv", table)
    metrics = {name: read_scores(folder) for name, folder in evaluations.items()}
    write_metrics(out, metrics, simulated)
    plot_noise(out / "noise.png", table, list(tables), simulated)
