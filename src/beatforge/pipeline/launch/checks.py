"""Checks of the user's records and of the networks, before any job starts."""

import hashlib
from pathlib import Path

from beatforge.errors import InputError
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
    """Check the user's records and every network. Relative paths start in the working folder."""
    _check_own_data(params)
    check_networks(params)


def check_once(params: Params) -> None:
    """As `check`, but skip the networks, and so torch's import, if they have passed before."""
    _check_own_data(params)
    models, files = [], set[Path]()
    for key, job in all_jobs(params):
        with explained(f"{key}.network"):
            files.update(outside_files(job.model))
        if isinstance(job.model, NeuralModel):
            models.append((job.model.recipe, job.model.network, job.model.start_from))
    hashes = [hashlib.sha256(path.read_bytes()).hexdigest() for path in sorted(files)]
    current = fingerprint(models, hashes)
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
    """Refuse missing files, and annotations that lack beats or classes. Reads no signal."""
    if not params.data.own:
        return
    # These are slow to import.
    from beatforge.pipeline.data.beats import require_classes
    from beatforge.pipeline.data.own import read_marks
    from beatforge.pipeline.data.records import CLASS_OF_SYMBOL

    symbols = {}
    for name, own in params.data.own.items():
        for record in own.all:
            for key, suffix in {"folder": "hea", **own.annotators}.items():
                if not (path := own.path(record, suffix)).is_file():
                    raise InputError(f"data.own.{name}.{key}: there is no {path}")
            symbols[name, record] = set(read_marks(own, record, own.annotator).symbol)
            if not symbols[name, record] & set(CLASS_OF_SYMBOL):
                path = own.path(record, own.annotator)
                raise InputError(f"data.own.{name}.annotator: {path} marks no beat")
    for job in map(params.job, params.models):
        if set(job.model.databases) <= set(job.data.own):  # the others may not be fetched yet
            marked = [symbols[db, r] for db, names in job.lists("train").items() for r in names]
            require_classes(job, set().union(*marked))
