"""Each system's part of the pipeline, in a folder of its name. Its other home is in `runners`.

settings.py  `Settings`, its entry in params.yaml
network.py   `Network`, a plain `nn.Module`. Any other file with such a class is a further network
examples.py  `Examples`, the dataset
recipe.py    `objective(model)`, the loss, and `describe(model)`, what a release says of the
             network. A system with no network has `fit`, `fitted` and `validate`, as QVAT does
paper.py     `score(job, data, runner, evaluation, out)`, if a detector's paper has its own protocol
"""

import importlib
import pkgutil
from pathlib import Path
from types import ModuleType

from beatforge.errors import InputError, suggest
from beatforge.pipeline.config.models import NeuralModel
from beatforge.runners import SYSTEMS


def part_name(recipe: str, name: str) -> str:
    return f"{__name__}.{recipe}.{name}"


def part(recipe: str, name: str) -> ModuleType:
    """Imported on demand, so that a step depends on its own system alone."""
    return importlib.import_module(part_name(recipe, name))


def has_part(recipe: str, name: str) -> bool:
    folder = Path(__file__).parent / recipe
    return any(each.name == name for each in pkgutil.iter_modules([folder]))


def network_module(model: NeuralModel) -> str:
    """The module of a network that is not the user's: its own system's, or else another's."""
    name, known = model.network.name, []
    for recipe in (model.recipe, *SYSTEMS):
        if has_part(recipe, "network"):
            known.append(part(recipe, "settings").Settings.network_name)
            if name == known[-1] or has_part(recipe, name):
                return part_name(recipe, "network" if name == known[-1] else name)
    raise InputError(f"name: no network {name!r}; {suggest(name, dict.fromkeys(known))}")
