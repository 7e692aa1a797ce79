"""The F1 by duration of ventricular fibrillation, on the validation records."""

from pathlib import Path
from typing import Any

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import load_split
from beatforge.pipeline.steps.roles.episodes import pooled_f1, ventricular_tally
from beatforge.pipeline.steps.roles.ventricular.sets import validation_sets


class Validation:
    def __init__(self, job: Job, data: Path) -> None:
        self.sets = {"clean": (clean := load_split(data, job, "validation"))}
        for noisy in validation_sets(job):
            twins = [record for record in clean if record.database in noisy.records]
            self.sets["noisy"] = [*clean, *noisy_records(data, noisy, twins)]

    def score(self, model: Any) -> dict[str, float]:
        return {
            name: pooled_f1(ventricular_tally(r, model(r.signal, r.fs) / r.fs) for r in records)
            for name, records in self.sets.items()
        }
