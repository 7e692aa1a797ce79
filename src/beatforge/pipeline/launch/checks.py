"""Checks of the user's records and of the networks, before any job starts."""

from collections.abc import Iterable

from beatforge.errors import InputError
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.problems import explained
from beatforge.pipeline.launch.loading import all_jobs
from beatforge.pipeline.launch.rule_job import RuleJob
from beatforge.pipeline.systems import network_module, outside_files


def check(params: Params) -> None:
    """Check the user's records and every network. Relative paths start in the working folder."""
    check_inputs(params)
    check_networks(params)


def check_inputs(params: Params) -> None:
    """All that needs no torch, which is slow to import: the records, files and names are there."""
    _check_own_data(params)
    for key, job in all_jobs(params):
        with explained(f"{key}.network"):
            outside_files(job.model)
            if isinstance(job.model, NeuralModel) and not job.model.network.is_users:
                network_module(job.model)


def check_due(params: Params, due: Iterable[RuleJob]) -> None:
    """Check the networks, if any of these jobs has one."""
    models = (each.model for job in due for each in job.arguments if isinstance(each, Job))
    if any(isinstance(each, NeuralModel) for each in models):
        check_networks(params)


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
