"""Refusing, before any job starts, what a run would fail on."""

import hashlib
from pathlib import Path

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.problems import explained
from beatforge.pipeline.launch.loading import all_jobs
from beatforge.pipeline.launch.rule_job import WORK
from beatforge.pipeline.systems import outside_files

PASSED = WORK / "checked"


def check(params: Params) -> None:
    """Relative paths start in the working folder."""
    _check_own_data(params)
    check_networks(params)


def check_once(params: Params) -> None:
    """Skip importing torch when these very networks have passed before."""
    _check_own_data(params)
    models, files = [], set[Path]()
    for key, job in all_jobs(params):
        with explained(f"{key}.network"):
            files.update(outside_files(job.model))
        if isinstance(job.model, NeuralModel):
            models.append((job.model.recipe, job.model.network, job.model.start_from))
    current = fingerprint(
        models, [hashlib.sha256(f.read_bytes()).hexdigest() for f in sorted(files)]
    )
    if not PASSED.exists() or PASSED.read_text() != current:
        check_networks(params)
        write_atomically(PASSED, current)


def check_networks(params: Params) -> None:
    """Let each network check its own arguments."""
    for key, job in all_jobs(params):
        if isinstance(job.model, NeuralModel):
            from beatforge.pipeline.systems.networks import check_network

            with explained(f"{key}.network"):
                check_network(job.model)


def _check_own_data(params: Params) -> None:
    if params.data.own:
        from beatforge.pipeline.launch.own_data import check_own_data  # slow to import

        check_own_data(params)
