"""The exported models that another learns from, and runs behind."""

from typing import Any

from beatforge.analysis.release import load_release
from beatforge.pipeline.config.models import Model
from beatforge.pipeline.config.places import model_folder


def runners_under(model: Model) -> dict[str, Any]:
    """By role, in int8 as they are shipped."""
    folders = {role: model_folder(name, "export") for role, name in model.built_on.items()}
    return {role: load_release(folder).runner(role) for role, folder in folders.items()}
