"""The `evaluate` rule: final scores of an exported model, on the test lists."""

from pathlib import Path

from beatforge.analysis.release import load_release
from beatforge.pipeline.config import ClassifierModel, Evaluation, Job
from beatforge.pipeline.evaluation.classifiers import evaluate_classifier
from beatforge.pipeline.evaluation.detectors import evaluate_detector
from beatforge.pipeline.evaluation.tables import write_metrics


def evaluate(
    job: Job, settings: Evaluation, data: Path, export: Path, detector: Path, out: Path
) -> None:
    """`detector` is the export whose beats a classifier labels."""
    release = load_release(export)
    if isinstance(job.model, ClassifierModel):
        finder = load_release(detector).runner("detector")
        scores = evaluate_classifier(job, settings, data, release, finder, out)
    else:
        scores = evaluate_detector(job, settings, data, release, out)
    write_metrics(out, scores, job.data.simulated)
