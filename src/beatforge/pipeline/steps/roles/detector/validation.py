"""A detector's F1 on the validation records, clean and with validation noise."""

from pathlib import Path

from beatforge.analysis.finding import Detector, as_finder
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.model_labels import marked_records
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import load_records
from beatforge.pipeline.steps.roles.detector.sets import SNR_DB, validation_sets
from beatforge.scoring.detection import pooled_scores


class Validation:
    ungated = ("very_noisy",)  # there, rounding alone may move F1 by as much as a gate allows

    def __init__(self, job: Job, data: Path) -> None:
        self.sets = {"clean": (clean := load_records(data, job.lists("validation", "records")))}
        if strips := marked_records(load_records(data, job.lists("validation", "strips"))):
            self.sets["handheld"] = strips
        for noisy in validation_sets(job):
            twins = [record for record in clean if record.database in noisy.records]
            for name, level in zip(SNR_DB, noisy.levels, strict=True):
                self.sets[name] = list(noisy_records(data, noisy, twins, level))

    def score(self, detector: Detector) -> dict[str, float]:
        return {
            name: pooled_scores(as_finder(detector), each)["f1"] for name, each in self.sets.items()
        }
