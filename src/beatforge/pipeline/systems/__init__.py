"""Each system's part of the pipeline, in a folder of its name. Its other home is in `runners`.

settings.py  `Settings`, its entry in params.yaml
recipe.py    `Examples`, the dataset; `Network`, a plain `nn.Module`; `objective(model)`, the loss;
             and `describe(model)`, its entry in a release. A system with no network has `fit`,
             `fitted` and `validate`, as QVAT does. Another file with a `Network` is a further one.
             `adapted(weights, model)` may fit the weights of `start_from` to its network
paper.py     `score(run)`, if its paper has its own protocol, and the `sets(job)` that this reads
contract.md  its page of a release's contract
"""

import importlib
import pkgutil
from pathlib import Path
from types import ModuleType

from beatforge.analysis.release import MANIFEST, load_release
from beatforge.errors import InputError, suggest
from beatforge.pipeline.config.models import SHIPPED, Model, NeuralModel, module_file
from beatforge.pipeline.config.places import PACKAGE, model_folder
from beatforge.pipeline.tasks import task_files
from beatforge.runners import SYSTEMS

# Weights for `start_from: shipped` in a params.yaml that gives a wider network than is shipped.
EARLIER = PACKAGE / "pipeline" / "earlier_weights"


def part_name(recipe: str, name: str) -> str:
    return f"{__name__}.{recipe}.{name}"


def part(recipe: str, name: str) -> ModuleType:
    """One of the system's modules, imported on demand so that a job depends on no other system."""
    return importlib.import_module(part_name(recipe, name))


def has_part(recipe: str, name: str) -> bool:
    folder = Path(__file__).parent / recipe
    return any(each.name == name for each in pkgutil.iter_modules([folder]))


def network_module(model: NeuralModel) -> str:
    """The module of a network that is not the user's: its own system's, or else another's."""
    name, known = model.network.name, []
    for recipe in (model.recipe, *SYSTEMS):
        if issubclass(settings := part(recipe, "settings").Settings, NeuralModel):
            known.append(settings.network_name)
            if name == known[-1] or has_part(recipe, name):
                return part_name(recipe, "recipe" if name == known[-1] else name)
    raise InputError(f"name: no network {name!r}; {suggest(name, dict.fromkeys(known))}")


def paper_of(model: Model) -> ModuleType | None:
    return part(model.recipe, "paper") if has_part(model.recipe, "paper") else None


def outside_files(model: Model) -> list[Path]:
    """The files beyond params.yaml that it depends on: a task, weights, a teacher, a network."""
    if not isinstance(model, NeuralModel):
        return task_files(model)
    files = task_files(model) + ([starting_weights(model)] if model.start_from else [])
    files += [teacher_file(model)] if model.teacher and not model.teachers else []
    files += [load_release().folder / MANIFEST] * model.runs_behind_shipped
    return files + ([module_file(model.network.name)] if model.network.is_users else [])


def starting_weights(model: NeuralModel) -> Path:
    if model.start_from == SHIPPED:
        return _shipped_weights(model)
    if not (path := Path(str(model.start_from))).is_file():
        raise InputError(f"start_from: there is no file {model.start_from}")
    return path


def teacher_file(model: NeuralModel) -> Path:
    for name in model.teachers:
        return model_folder(name, "export") / f"{name}.int8.onnx"
    return _shipped_file(model, "int8")


def _shipped_weights(model: NeuralModel) -> Path:
    channels = model.network.model_dump().get("channels")
    widths = "-".join(map(str, channels)) if isinstance(channels, list) else ""
    earlier = EARLIER / f"{model.recipe}-{widths}.safetensors"
    return earlier if earlier.exists() else _shipped_file(model, "weights")


def _shipped_file(model: NeuralModel, build: str) -> Path:
    release = load_release()
    for entry in release.manifest["models"].values():
        if entry["recipe"] == (model.shipped_recipe or model.recipe):
            return release.folder / entry["builds"][build]["file"]
    raise InputError(f"no model of the recipe {model.recipe} is shipped")
