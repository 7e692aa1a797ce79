"""The exported models that another learns from, and runs behind."""

from beatforge.analysis.detection import Detector
from beatforge.analysis.models import Models
from beatforge.analysis.release import BUILT_ON, Release, load_release
from beatforge.pipeline.config.models import Model
from beatforge.pipeline.config.places import model_folder


def upstream_models(model: Model) -> Models:
    """The models that it is built on, in int8 as they are shipped."""
    return Models(**{role: _export(name).runner(role) for role, name in model.built_on.items()})


def scoring_models(model: Model, detector: Detector) -> Models:
    """`detector` and the models that it is built on or scored behind, with all that they need."""
    names = model.built_on | model.scored_behind
    for own, name in model.scored_behind.items():
        settings = _export(name).manifest["models"][name]["params"]
        names |= {role: settings[role] for role in BUILT_ON.get(own, ())}
    runners = {role: _export(name).runner(role) for role, name in names.items()}
    return Models(detector, **{role: each for role, each in runners.items() if role != "detector"})


def _export(name: str) -> Release:
    return load_release(model_folder(name, "export"))
