"""How a study's winner reaches the model that is `tuned_by` it."""

import json
from pathlib import Path

from beatforge.errors import InputError
from beatforge.pipeline.config import Job, Params
from beatforge.pipeline.settings import explained, fingerprint

WINNER, WINNER_FORMAT = "winner.json", 1


def tuned(job: Job, studies: Path) -> Job:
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


def tuning_fingerprints(params: Params) -> dict[str, str]:
    """For each model, what its study depends on. dvc.yaml cannot follow an optional key."""
    return {
        name: fingerprint(params.studies[study], params.studied_job(study))
        if (study := model.tuned_by)
        else ""
        for name, model in params.models.items()
    }
