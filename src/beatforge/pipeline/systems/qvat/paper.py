"""QVAT under its paper's protocol."""

from beatforge.analysis.detection import as_finder
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.data.records import load_record, load_split
from beatforge.pipeline.systems.qvat.recipe import score_each_k
from beatforge.pipeline.systems.qvat.settings import Settings
from beatforge.pipeline.tasks import EvaluationRun
from beatforge.runners.qvat import Qvat
from beatforge.scoring.detection import pooled_scores

PRINTED_SE = 99.81


def sets(job: Job) -> list[Prepared]:
    return []


def score(run: EvaluationRun) -> dict[str, float]:
    """The first minutes of the paper's records, at the paper's operating point.

    That is the strictest `k` that is as sensitive as printed, on the develop records among them.
    """
    job, model, data = run.job, run.job.model, run.data
    assert isinstance(model, Settings)
    excerpts = [
        load_record(data, "mitdb", name).excerpt(0, 60 * model.paper_minutes)
        for name in model.paper_records
    ]
    develop = job.records("mitdb", "train") + job.records("mitdb", "validation")
    fitted_on = [each for each in excerpts if each.name in develop]
    curves = score_each_k(model, fitted_on or load_split(data, job, "train"))
    as_sensitive = curves[curves["train/se"] >= min(PRINTED_SE, curves["train/se"].max())]
    k = float(as_sensitive["k"].max())
    return {"k": k, **pooled_scores(as_finder(Qvat(k, model.search_back)), excerpts)}
