"""A cycle labeller's F1 on the validation cycles."""

from pathlib import Path

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.systems.cycles.cycles import load_cycles
from beatforge.pipeline.systems.cycles.scores import score_cycles
from beatforge.pipeline.systems.cycles.settings import Settings
from beatforge.runners.cycles import CycleLabeller


class Validation:
    def __init__(self, job: Job, data: Path) -> None:
        assert isinstance(job.model, Settings)
        self.model, self.records = job.model, load_cycles(data, job, "validation")

    def score(self, label: CycleLabeller) -> dict[str, float]:
        return {"clean": score_cycles(label, self.records, self.model)["mean_f1"]}
