"""The `evaluate` rule: final scores of an exported model, on the test lists."""

from pathlib import Path

from beatforge.analysis.release import load_release
from beatforge.pipeline.config import Job, Params
from beatforge.pipeline.evaluation.classifiers import evaluate_classifier
from beatforge.pipeline.evaluation.cycles import evaluate_cycle_labeller
from beatforge.pipeline.evaluation.delineators import evaluate_delineator
from beatforge.pipeline.evaluation.detectors import evaluate_detector
from beatforge.pipeline.evaluation.tables import write_metrics


def evaluate(job: Job, params: Params, data: Path, export: Path, detector: Path, out: Path) -> None:
    """`detector` is the export whose beats a classifier or a delineator is given."""
    # It is scored on the user's own records too, whether or not it learned from them.
    job, settings = job.model_copy(update={"data": params.data}), params.evaluation
    release, finder = load_release(export), load_release(detector)
    match job.model.role:
        case "classifier":
            scores = evaluate_classifier(
                job, settings, data, release, finder.runner("detector"), out
            )
        case "delineator":
            scores = evaluate_delineator(
                job, settings, data, release, finder.runner("detector"), out
            )
        case "cycle_labeller":
            scores = evaluate_cycle_labeller(job, data, release, out)
        case _:
            scores = evaluate_detector(job, settings, data, release, out)
    write_metrics(out, scores, job.data.simulated)
