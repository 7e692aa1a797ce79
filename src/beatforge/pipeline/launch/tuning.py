"""How a study's winner reaches the model that is `tuned_by` it."""

from pathlib import Path

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.problems import explained
from beatforge.pipeline.config.studies import read_winner

STUDIES = Path("results/studies")


def tuned(job: Job, studies: Path = STUDIES) -> Job:
    """With the winner's choices. The study's `fixed` settings were only for its trials."""
    if not (study := job.model.tuned_by):
        return job
    winner = read_winner(studies / study)
    with explained(f"models.{job.name}, tuned by {study}"):
        return job.changed(winner)
