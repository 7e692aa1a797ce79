"""Files beyond params.yaml that a model depends on: a user's network, weights, and a teacher."""

import importlib.util
import os
import sys
from pathlib import Path

from beatforge.errors import InputError
from beatforge.pipeline.config.models import SHIPPED, Model, Network, NeuralModel
from beatforge.pipeline.config.places import model_folder

# Imported by name, so that only the models that start from them depend on it.
SHIPPED_WEIGHTS = f"{__package__}.shipped_weights"


def network_source(network: Network) -> Path:
    """The module of `module:Class`, which is installed or lies in the working folder."""
    module = network.name.partition(":")[0]
    if (here := os.fspath(Path.cwd())) not in sys.path:
        sys.path.append(here)
    try:
        spec = importlib.util.find_spec(module)
    except ImportError:
        spec = None
    if not spec or not spec.origin:
        raise InputError(f"no module {module!r} is installed, or lies in {here}")
    return Path(spec.origin)


def starting_weights(model: NeuralModel) -> Path:
    if model.start_from == SHIPPED:
        return importlib.import_module(SHIPPED_WEIGHTS).weights_for(model)
    if not (path := Path(str(model.start_from))).is_file():
        raise InputError(f"start_from: there is no file {model.start_from}")
    return path


def teacher_file(model: NeuralModel) -> Path:
    for name in model.teachers:
        return model_folder(name, "export") / f"{name}.int8.onnx"
    return importlib.import_module(SHIPPED_WEIGHTS).file_of(model.recipe, "int8")


def uses_shipped(model: NeuralModel) -> bool:
    return SHIPPED in (model.start_from, model.teacher and model.teacher.model)


def outside_files(model: Model) -> list[Path]:
    if not isinstance(model, NeuralModel):
        return []
    files = [starting_weights(model)] if model.start_from else []
    files += [teacher_file(model)] if model.teacher and not model.teachers else []
    return files + ([network_source(model.network)] if model.network.is_users else [])
