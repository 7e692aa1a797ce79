"""The test scores of one detector."""

import logging
from pathlib import Path
from typing import Any

import pandas as pd

from beatforge.analysis.finding import as_finder
from beatforge.analysis.release import Release
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.steps.roles.held_out import held_out_conditions
from beatforge.pipeline.systems import has_part, part
from beatforge.scoring.detection import pool, pooled_scores, tally

log = logging.getLogger(__name__)


def evaluate(
    job: Job, settings: Evaluation, data: Path, release: Release, finder: Release, out: Path
) -> dict[str, Any]:
    detector = release.runner("detector")
    find, paper = as_finder(detector), {}
    if has_part(job.model.recipe, "paper"):
        paper["paper"] = part(job.model.recipe, "paper").score(job, data, detector, settings, out)
        if job.model.repeat:  # it is there for the spread of this score, and the rest is slow
            return paper
    metrics: dict[str, Any] = {}
    per_record, pooled = [], []
    conditions = held_out_conditions(data, job.data, settings.detection)
    for condition, records in track(conditions, "set"):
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

    write_table(out / "records.csv", pd.DataFrame(per_record))
    write_table(out / "pooled.csv", pd.DataFrame(pooled))
    return metrics | paper
