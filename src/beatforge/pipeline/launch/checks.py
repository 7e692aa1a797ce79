"""Checks of the user's records and of the networks, before any job starts."""

from collections.abc import Callable

from beatforge.analysis.entries import Entry, task_of_entries
from beatforge.errors import InputError
from beatforge.pipeline.config.data import LABELLED
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import LabelledModel, NeuralModel
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.problems import explained
from beatforge.pipeline.data.labelled import project_entries
from beatforge.pipeline.data.splitting import require_classes
from beatforge.pipeline.launch.loading import all_jobs
from beatforge.pipeline.launch.rule_job import RuleJob
from beatforge.pipeline.systems import network_module, outside_files


def check(params: Params) -> list[str]:
    """Check the user's records and every network, and say which builds the user's own will get.

    Relative paths start in the working folder.
    """
    check_inputs(params)
    if params.data.labels:
        check_entries(params, project_entries(params.data.labels))
    return check_networks(params, lambda model: model.network.is_users or bool(params.data.labels))


def check_inputs(params: Params) -> None:
    """All that needs no torch, which is slow to import: the records, files and names are there."""
    _check_own_data(params)
    for key, job in all_jobs(params):
        with explained(f"{key}.network"):
            outside_files(job.model)
            if isinstance(job.model, NeuralModel) and not job.model.network.is_users:
                network_module(job.model)


def check_due(params: Params, due: list[RuleJob]) -> list[str]:
    """Check the labels if they have changed, and the networks if any of these jobs has one."""
    if params.data.labels and any(job.subject == LABELLED for job in due):
        check_entries(params, project_entries(params.data.labels))
    models = (each.model for job in due for each in job.arguments if isinstance(each, Job))
    neural = [each for each in models if isinstance(each, NeuralModel)]
    users = {each.network.name for each in neural if each.network.is_users}
    return check_networks(params, lambda model: model.network.name in users) if neural else []


def check_entries(params: Params, entries: list[Entry]) -> None:
    task = task_of_entries(entries)
    for name, model in params.models.items():
        classes = model.classes if isinstance(model, LabelledModel) else ()
        with explained(f"models.{name}"):
            require_classes(entries, task, classes)


def check_networks(
    params: Params, is_foretold: Callable[[NeuralModel], bool] = lambda _: False
) -> list[str]:
    """Let each network check its own arguments, and say what builds some of them will get."""
    from beatforge.pipeline.systems.networks import builds, check_network  # slow to import

    lines = []
    for key, job in all_jobs(params):
        if isinstance(job.model, NeuralModel):
            with explained(f"{key}.network"):
                check_network(job.model)
                if job.model is params.models[job.name] and is_foretold(job.model):
                    lines += [f"{job.name}:", *(f"  {line}" for line in builds.forecast(job.model))]
    return lines


def _check_own_data(params: Params) -> None:
    """Refuse missing files, and annotations that lack beats or classes. Reads no signal."""
    if not params.data.own:
        return
    # These are slow to import.
    from beatforge.pipeline.data.beats import require_classes as require_symbols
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
            require_symbols(job, set().union(*marked))
