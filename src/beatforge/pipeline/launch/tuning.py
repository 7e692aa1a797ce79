"""How a study's winner reaches the model that is `tuned_by` it."""

import json
from pathlib import Path

from beatforge.errors import InputError
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.problems import explained
from beatforge.pipeline.config.studies import WINNER

STUDIES = Path("results/studies")


def tuned(job: Job, studies: Path = STUDIES) -> Job:
    """With the winner's choices. The study's `fixed` settings were only for its trials."""
    if not (study := job.model.tuned_by):
        return job
    if not (studies / study / WINNER).exists():
        raise InputError(f"{studies / study} names no winner; delete that folder and run again")
    winner = json.loads((studies / study / WINNER).read_bytes())
    if "settings" not in winner:
        raise InputError(f"no trial of {study} completed; see {studies / study / 'trials.csv'}")
    with explained(f"models.{job.name}, tuned by {study}"):
        return job.changed(winner["settings"])
