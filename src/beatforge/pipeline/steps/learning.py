"""Handing a system to the training loop."""

from functools import partial
from pathlib import Path

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.steps.networks import initial_network
from beatforge.pipeline.steps.outside import teacher_file
from beatforge.pipeline.systems import part
from beatforge.pipeline.training.fitting import Fitted, Recipe, fit
from beatforge.pipeline.training.watching import Watcher
from beatforge.runners.runtime import load_network


def fit_network(
    job: Job, data: Path, state: Path, watch: Watcher | None = None, accelerator: str = "auto"
) -> Fitted:
    model = job.model
    assert isinstance(model, NeuralModel)
    examples, loss = part(model.recipe, "examples"), part(model.recipe, "recipe")
    teacher = load_network(teacher_file(model).read_bytes()) if model.teacher else None
    network = partial(initial_network, model)
    recipe = Recipe(network, examples.Examples, loss.objective(model), teacher)
    return fit(job, recipe, data, state, watch, accelerator)
