"""One model's slice of params.yaml."""

from collections.abc import Iterable
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import reduce
from operator import getitem
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from beatforge.pipeline.config.catalogue import Kind, layout_of
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.models import Model


@dataclass(frozen=True)
class Job:
    """One model's settings. The plan cuts `data` down to the records that a step reads."""

    name: str
    seed: int
    data: Data
    model: Model

    @property
    def learning_splits(self) -> tuple[str, ...]:
        return ("train", "validation") if self.model.by_patient else ("all",)

    def lists(self, split: str, *kinds: Kind) -> Lists:
        """The records of one split, from the model's databases of these `kinds`, or from all."""
        return {
            name: tuple(self.records(name, split))
            for name in self.model.databases
            if not kinds or layout_of(name, name in self.data.own).kind in kinds
        }

    def records(self, database: str, split: str) -> list[str]:
        return [n for n in self.data.records(database, split) if self.model.uses(database, n)]

    def changed(self, settings: dict[str, Any]) -> "Job":
        """A copy with other values for dotted keys of the model, such as `training.epochs`.

        An entry of a list goes by its index from 0, as in `network.channels.0`.
        """
        values = self.model.model_dump()
        for key, value in settings.items():
            *parents, leaf = (int(each) if each.isdecimal() else each for each in key.split("."))
            try:
                reduce(getitem, parents, values)[leaf] = deepcopy(value)  # type: ignore[index, arg-type]
            except (LookupError, TypeError):
                raise ValueError(f"{key!r} is not a setting of the model {self.name!r}") from None
        return replace(self, model=self.model.model_validate(values))

    def values(self, keys: Iterable[str]) -> dict[str, Any]:
        """The model's own for these dotted keys, but for a network's argument that it omits."""

        def part(section: Any, name: str) -> Any:
            if isinstance(section, BaseModel):
                return dict(section)[name]
            return section[int(name) if name.isdecimal() else name]

        found = {}
        for key in keys:
            with suppress(LookupError, TypeError):
                found[key] = to_jsonable_python(reduce(part, key.split("."), self.model))
        return found

    def folds(self, count: int) -> list["Job"]:
        """Copies that each validate on other develop records, and train on the rest."""
        jobs = []
        for fold in range(count):
            changed = {}
            for database in self.model.databases:
                splits = ("train", "validation")
                develop = sorted(name for split in splits for name in self.records(database, split))
                patient_of = self.data.databases[database].patient_of
                patients = list(dict.fromkeys(map(patient_of, develop)))
                if len(patients) < count:
                    raise ValueError(f"folds: {database} has only {len(patients)} develop patients")
                held = [name for name in develop if patient_of(name) in patients[fold::count]]
                rest = [name for name in develop if name not in held]
                lists = {"train": tuple(rest), "validation": tuple(held)}
                changed[database] = self.data.databases[database].model_copy(update=lists)
            jobs.append(replace(self, data=self.data.with_splits(changed)))
        return jobs
