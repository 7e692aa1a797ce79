"""A delineator's F1 on the validation records, clean and with validation noise."""

from pathlib import Path

from beatforge.analysis.delineation import Delineator, find_waves
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.noisy import clean_leads, noisy_leads
from beatforge.pipeline.data.waves import MarkedLead
from beatforge.pipeline.steps.roles.delineator.sets import validation_sets
from beatforge.scoring.delineation import agreements, pool


class Validation:
    def __init__(self, job: Job, data: Path) -> None:
        (noisy,) = validation_sets(job)
        clean = clean_leads(data, noisy)
        self.sets = {"clean": clean, "noisy": noisy_leads(data, noisy, clean)}

    def score(self, delineator: Delineator) -> dict[str, float]:
        return {name: _f1(delineator, leads) for name, leads in self.sets.items()}


def _f1(delineator: Delineator, leads: list[MarkedLead]) -> float:
    """At the marked beats. Where unmarked ones leave F1 unknown, sensitivity stands for it."""
    found = (find_waves(delineator, lead.signal, lead.fs, lead.beats) for lead in leads)
    scores = pool(map(agreements, leads, found))
    return scores["f1"] if "f1" in scores else min(each["se"] for each in scores.values())
