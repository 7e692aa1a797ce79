"""The entries of the `releases` section of params.yaml: further releases, for small devices."""

from pathlib import Path
from typing import Any, NamedTuple

from pydantic import PositiveFloat

from beatforge.pipeline.config.data import Data
from beatforge.pipeline.config.fields import Name, Section, optional

# The keys of a model that can change its cost.
SIZING = ("recipe", "network", "classes", "leads", "scale", "window_s", "hop_s")


class Cost(NamedTuple):
    """What the whole C library takes on a Cortex-M4. A KB is 1,000 bytes."""

    flash_kb: float
    ram_kb: float
    million_instructions_per_s: float

    def __str__(self) -> str:
        flash, ram, instructions = self
        return (
            f"{flash:.1f} KB of flash, {ram:.1f} KB of RAM and {instructions:.2f} million "
            "instructions a second"
        )


class Budget(Section):
    flash_kb: PositiveFloat | None = None
    ram_kb: PositiveFloat | None = None
    million_instructions_per_s: PositiveFloat | None = None

    @property
    def limits(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)

    def shares(self, cost: Cost) -> list[float]:
        """How much of each limit `cost` takes."""
        return [getattr(cost, name) / limit for name, limit in self.limits.items()]

    def exceeded_by(self, cost: Cost) -> list[str]:
        return [name for name, limit in self.limits.items() if getattr(cost, name) > limit]


class SharedBudget(NamedTuple):
    """A release's budget, with the files that tell a study how much of it is left."""

    budget: Budget
    designs: Path  # with their sizes
    earlier: dict[str, Path]  # by role, the results of the studies that have taken their share


class Prices(NamedTuple):
    """A study's own limits, and the library's cost with each of its designs, the fullest first."""

    limits: Budget
    designs: list[tuple[dict[str, Any], Cost]]

    def of(self, design: dict[str, Any]) -> Cost:
        return next(cost for own, cost in self.designs if own == design)

    def allow(self, design: dict[str, Any]) -> bool:
        return not self.limits.exceeded_by(self.of(design))


class EdgeBuild(NamedTuple):
    """What a release's LiteRT or C build is made from, and scored on."""

    roles: dict[str, str]
    lists: Data
    exports: dict[str, Path]  # by model
    data: Path


class SmallRelease(Section):
    detector: Name | None = None
    classifier: Name | None = None
    predictor: Name | None = optional(None)
    budget: Budget = Budget()

    @property
    def roles(self) -> dict[str, str]:
        return self.model_dump(exclude={"budget"}, exclude_none=True)
