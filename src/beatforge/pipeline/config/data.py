"""The `data` section of params.yaml."""

import re
from collections import Counter
from itertools import combinations
from typing import Annotated, Self

from pydantic import Field, model_validator

from beatforge.pipeline.config.fields import DatabaseName, Minute, Records, Section


class Splits(Section):
    train: Records = ()
    validation: Records = ()
    test: Records = ()
    test_paced: Records = ()

    @property
    def all(self) -> tuple[str, ...]:
        return self.train + self.validation + self.test + self.test_paced

    @model_validator(mode="after")
    def _disjoint(self) -> Self:
        if repeated := [name for name, count in Counter(self.all).items() if count > 1]:
            raise ValueError(f"record {repeated[0]} is listed twice; keep it in one split")
        return self


class NoiseMinutes(Section):
    train: tuple[Minute, Minute]
    validation: tuple[Minute, Minute]
    test: tuple[Minute, Minute]

    @model_validator(mode="after")
    def _disjoint(self) -> Self:
        for name, (start, end) in self:
            if end - start < 0.25:
                raise ValueError(f"{name} must last a quarter of a minute or more")
        for (first, a), (second, b) in combinations(self, 2):
            if max(a[0], b[0]) < min(a[1], b[1]):
                raise ValueError(f"{first} and {second} overlap")
        return self


class Data(Section):
    simulated_minutes: Annotated[float, Field(ge=1, le=30)] | None = None
    noise_minutes: NoiseMinutes
    splits: dict[DatabaseName, Splits]

    @property
    def simulated(self) -> bool:
        return self.simulated_minutes is not None

    def records(self, database: DatabaseName, split: str) -> tuple[str, ...]:
        return getattr(self.splits.get(database, Splits()), split)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for database in ("mitdb", "nstdb"):
            if not self.records(database, "test"):
                raise ValueError(f"splits.{database}.test needs at least one record")
        for name in self.records("nstdb", "all"):
            if not re.fullmatch(r"\d+e(\d\d|_\d)", name):
                raise ValueError(f"splits.nstdb: {name} is not a stress record, such as 118e06")
        if max(end for _, (_, end) in self.noise_minutes) > (self.simulated_minutes or 30):
            raise ValueError("noise_minutes reach beyond simulated_minutes")
        return self
