"""Checking the user's records before anything runs."""

from beatforge.errors import InputError
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.data.beats import require_classes
from beatforge.pipeline.data.own import read_marks
from beatforge.pipeline.data.records import CLASS_OF_SYMBOL


def check_own_data(params: Params) -> None:
    """Refuse what can be seen without reading a signal."""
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
