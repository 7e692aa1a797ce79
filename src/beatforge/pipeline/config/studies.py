"""The entries of the `studies` section of params.yaml."""

import json
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, model_validator

from beatforge.errors import InputError
from beatforge.pipeline.config.fields import Count, Name, Section, Seed, Share, optional

WINNER, WINNER_FORMAT = "winner.json", 2
FINALS = "finals.csv"
LOOP_F1, RECORDS_F1, INT8_F1 = "val/f1", "records/f1", "int8/f1"

Choices = Annotated[list[Any], Field(min_length=1)]
Grid = list[dict[str, Any]]  # the settings of each trial in turn; empty for TPE


def verdict_of(study: Path) -> str:
    """What a study found, in a sentence."""
    winner = json.loads((study / WINNER).read_bytes())
    if "settings" not in winner:
        return "No trial completed."
    if winner.get("present"):
        return "No trial was shown to be better than the present settings, so they stay."
    values = ", ".join(f"{key} {value}" for key, value in winner["settings"].items())
    gain = winner.get("gain", {})
    by = " by {value:+.2f} points of F1".format(**gain) if gain else ""
    sure = " ({low:+.2f} to {high:+.2f})".format(**gain) if gain.get("low") is not None else ""
    return f"Trial {winner['trial']} wins{by}{sure}, with {values}."


def read_winner(study: Path) -> dict[str, Any]:
    """The settings that won, from the folder of a study's results."""
    if not (study / WINNER).exists():
        raise InputError(f"{study} names no winner; delete that folder and run again")
    winner = json.loads((study / WINNER).read_bytes())
    if "settings" not in winner:
        raise InputError(f"no trial of {study.name} completed; see {study / 'trials.csv'}")
    return winner["settings"]


class Range(Section):
    """A range to sample; of integers if both ends are integers."""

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
    space: Annotated[dict[str, Choices | Range], Field(min_length=1)]
    fixed: dict[str, Any] = Field({})
    folds: Annotated[int, Field(ge=2, strict=True)] | None = None
    sampler: Literal["grid", "tpe"] = optional("grid")
    trials: Count | None = optional(None)
    parallel: Count = optional(2)
    pruning: bool | Literal["halving"] = optional(False)
    finalists: Annotated[int, Field(ge=0, strict=True)] = optional(3)
    seeds: tuple[Seed, ...] = optional(())
    objectives: Literal["f1", "f1_and_compute"] = optional("f1")
    tolerance: NonNegativeFloat = optional(0)
    score_in_noise: bool = optional(True)
    release: Name | None = optional(None)  # whose budget its designs must fit
    share: Share = optional(1)

    @property
    def objective(self) -> str:
        """The score that ranks its trials."""
        return INT8_F1 if self.release else RECORDS_F1 if self.score_in_noise else LOOP_F1

    @property
    def scores_records(self) -> bool:
        """Whether a trial is scored on whole validation records, as the gates do."""
        return self.score_in_noise or bool(self.release)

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
    def grid(self) -> Grid:
        if self.sampler != "grid":
            return []
        return [dict(zip(self.space, row, strict=True)) for row in product(*self.samples.values())]

    @property
    def count(self) -> int:
        if self.sampler == "grid":
            return len(self.grid[: self.trials])
        return self.trials or 0

    @property
    def ranks(self) -> range:
        """Of the designs that are trained in full. The model's present one is the first."""
        return range(1 + min(self.finalists, self.count))

    @property
    def trial_settings(self) -> "Study":
        """A copy with defaults for the keys that may change without starting a new study."""
        free = ("trials", "parallel", "tolerance", "finalists")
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
        if self.release and self.sampler != "grid":
            raise ValueError("under a release's budget each design is priced, so use sampler: grid")
        if self.share != 1 and not self.release:
            raise ValueError("share is of a budget, so name a release too")
        if self.sampler == "tpe" and not self.trials:
            raise ValueError("sampler: tpe needs a number of trials")
        lists = {f"space.{key}": each for key, each in self.samples.items()}
        for key, values in (lists | {"seeds": list(self.seeds)}).items():
            if any(value in values[:index] for index, value in enumerate(values)):
                raise ValueError(f"{key} lists a value twice")
        return self
