"""The exported models that another learns from, and runs behind."""

from typing import Any

from beatforge.analysis.release import BUILT_ON, Release, load_release
from beatforge.pipeline.config.models import Model
from beatforge.pipeline.config.places import model_folder


def runners_under(model: Model) -> dict[str, Any]:
    """By role, in int8 as they are shipped."""
    return {role: _export(name).runner(role) for role, name in model.built_on.items()}


def runners_before(model: Model) -> dict[str, Any]:
    """Those that it is scored behind, with all that they are built on."""
    names = dict(model.scored_behind)
    for own, name in model.scored_behind.items():
        settings = _export(name).manifest["models"][name]["params"]
        names |= {role: settings[role] for role in BUILT_ON[own]}
    return {role: _export(name).runner(role) for role, name in names.items()}


def _export(name: str) -> Release:
    return load_release(model_folder(name, "export"))
