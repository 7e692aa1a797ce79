"""The names of unfinished checkpoints and studies that have no stamp, so that they resume."""

import hashlib
from dataclasses import replace

from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.data.receipts import RECEIPT
from beatforge.pipeline.launch.rule_job import DATA, tuned
from beatforge.pipeline.systems import outside_files

RETAUGHT = {"ventricular"}  # these recipes learned another task then, so their work starts afresh


def training_name(params: Params, model: str) -> str:
    return _name(tuned(params.job(model)))


def study_name(params: Params, study: str) -> str:
    return fingerprint(params.studies[study].trial_settings, _name(params.studied_job(study)))


def _name(job: Job) -> str:
    if job.model.recipe in RETAUGHT:
        return ""
    own = {name: each for name, each in job.data.own.items() if name in job.model.databases}
    receipts = [DATA / name / RECEIPT for name in (*job.model.databases, "nstdb")]
    return fingerprint(
        replace(job, data=job.data.model_copy(update={"own": own})),
        *(path.read_text() for path in receipts if path.exists()),
        *(hashlib.sha256(path.read_bytes()).hexdigest() for path in outside_files(job.model)),
    )
