"""The `price_designs` rule: what each design for a small release would cost, with no training."""

from pathlib import Path

import numpy as np
import torch

from beatforge.errors import InputError
from beatforge.io.atomic import write_json
from beatforge.pipeline.config.budgets import Budget
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.config.studies import Grid
from beatforge.pipeline.export.firmware import costs
from beatforge.pipeline.export.firmware.costs import Design, Footprint
from beatforge.pipeline.export.integer_graph import UnsupportedError
from beatforge.pipeline.progress import track
from beatforge.pipeline.systems.networks import blank_input, build_network, onnx_builds


def price_designs(
    detector: Job, classifier: Job, grids: dict[str, Grid], name: str, budget: Budget, out: Path
) -> None:
    """Write the footprint of each design in `grids`, by model. One without a grid has one."""
    jobs = detector, classifier
    designs = {job.model.role: _price(job, grids.get(job.name, [{}])) for job in jobs}
    cost = costs.library_cost(each.footprint for each in costs.smallest(designs, budget).values())
    if over := budget.exceeded_by(cost):
        raise InputError(
            f"releases.{name}.budget: nothing fits its {' and '.join(over)}. The smallest design "
            f"found takes {cost}; raise the budget, or add smaller networks to its studies"
        )
    write_json(out, designs)


def _price(job: Job, grid: Grid) -> list[Design]:
    designs, known = [], dict[str, Footprint]()
    for settings in track(grid, f"{job.name}, design"):
        model = job.changed(settings).model
        assert isinstance(model, NeuralModel)
        if (network := model.network.model_dump_json()) not in known:
            try:
                known[network] = _untrained_footprint(model)
            except UnsupportedError as error:
                raise InputError(f"{job.name}: C cannot run {network}, as {error}") from None
        designs.append(Design(settings, known[network]))
    return designs


def _untrained_footprint(model: NeuralModel) -> Footprint:
    """The footprint with random weights, which change no size and few instructions."""
    torch.manual_seed(0)
    inputs = np.random.default_rng(0).normal(size=(3, *blank_input(model)[0].shape[1:]))
    builds = onnx_builds(build_network(model).eval(), model, inputs.astype(np.float32))
    return costs.footprint(model.role, builds["int8"])
