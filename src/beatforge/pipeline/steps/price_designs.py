"""The `price_designs` rule: what each design for a small release would cost, with no training."""

from pathlib import Path

from beatforge.errors import InputError
from beatforge.io.atomic import write_json
from beatforge.pipeline.config.budgets import SIZING, Budget
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.config.studies import Grid
from beatforge.pipeline.export.firmware import costs
from beatforge.pipeline.export.firmware.costs import Design, Footprint
from beatforge.pipeline.export.steps import UnsupportedError
from beatforge.pipeline.progress import track
from beatforge.pipeline.systems.networks import builds, untrained_int8


def price_designs(grids: dict[str, Grid], name: str, budget: Budget, out: Path, *jobs: Job) -> None:
    """Write the footprint of each design in `grids`, by model. One without a grid has one."""
    designs = {job.model.role: _price(job, grids.get(job.name, [{}])) for job in jobs}
    designs |= {role: [Design({}, own)] for role, own in builds.shipped_beside(designs).items()}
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
        if (network := model.model_dump_json(include=set(SIZING))) not in known:
            try:
                known[network] = builds.footprint(model, untrained_int8(model))
            except UnsupportedError as error:
                raise InputError(f"{job.name}: C cannot run {network}, as {error}") from None
        designs.append(Design(settings, known[network]))
    return designs
