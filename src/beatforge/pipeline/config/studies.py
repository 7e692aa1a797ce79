"""The entries of the `studies` section of params.yaml."""

from itertools import product
from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, model_validator

from beatforge.pipeline.config.fields import Count, Name, Section, Seed, optional

WINNER, WINNER_FORMAT = "winner.json", 1


class Range(Section):
    """Of whole numbers if both ends are written so."""

    low: int | float
    high: int | float
    log: bool = False

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if self.low >= self.high or (self.log and self.low <= 0):
            raise ValueError("low must be below high, and above 0 with log")
        return self


class Study(Section):
    model: Name
    space: Annotated[
        dict[str, Annotated[list[Any], Field(min_length=1)] | Range], Field(min_length=1)
    ]
    fixed: dict[str, Any] = Field({})
    folds: Annotated[int, Field(ge=2, strict=True)] | None = None
    sampler: Literal["grid", "tpe"] = optional("grid")
    trials: Count | None = optional(None)
    parallel: Count = optional(2)
    pruning: bool = optional(False)
    seeds: tuple[Seed, ...] = optional(())
    objectives: Literal["f1", "f1_and_compute"] = optional("f1")
    tolerance: NonNegativeFloat = optional(0)
    score_in_noise: bool = optional(False)

    @property
    def samples(self) -> dict[str, list[Any]]:
        """The choices for each key, or the ends of its range."""
        return {
            key: [each.low, each.high] if isinstance(each, Range) else each
            for key, each in self.space.items()
        }

    @property
    def choices(self) -> list[dict[str, Any]]:
        return [{key: value} for key, values in self.samples.items() for value in values]

    @property
    def grid(self) -> list[dict[str, Any]]:
        return [dict(zip(self.space, row, strict=True)) for row in product(*self.samples.values())]

    @property
    def count(self) -> int:
        if self.sampler == "grid":
            return len(self.grid[: self.trials])
        return self.trials or 0

    @property
    def essence(self) -> "Study":
        """Without the settings that can change while the study stays the same one."""
        free = ("trials", "parallel", "tolerance")
        return self.model_copy(update={key: Study.model_fields[key].default for key in free})

    def informing(self, index: int) -> range:
        """The trials that trial `index` may learn from, and so waits for."""
        learns = self.sampler == "tpe" or self.pruning
        return range(index - self.parallel + 1 if learns else 0)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ranges = [key for key, each in self.space.items() if isinstance(each, Range)]
        if self.sampler == "grid" and ranges:
            raise ValueError(f"space.{ranges[0]} is a range; list its values, or set sampler: tpe")
        if self.sampler == "tpe" and not self.trials:
            raise ValueError("sampler: tpe needs a number of trials")
        lists = {f"space.{key}": each for key, each in self.samples.items()}
        for key, values in (lists | {"seeds": list(self.seeds)}).items():
            if any(value in values[:index] for index, value in enumerate(values)):
                raise ValueError(f"{key} lists a value twice")
        return self
