"""One job of the workflow, with all that it depends on."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.job import Job

DATA, WORK, RESULTS = Path("data"), Path("work"), Path("results")
SETTINGS = WORK / "params.json"  # of the present run, with its preset laid over


class Kind(Enum):
    """How a task's output counts for the tasks that read it."""

    RECORDS = auto()  # by the hashes of the records that they read
    SCRATCH = auto()  # it is in no repository and is made when needed: by what it is made from
    RESULT = auto()  # by its content


@dataclass(frozen=True, eq=False)
class Task:
    rule: str
    subject: str  # a model, a study, a database or a set
    outputs: tuple[Path, ...]
    step: str  # `module:function` in the pipeline. Its code is all that this module imports
    arguments: tuple[Any, ...]  # and these are its settings
    kind: Kind = Kind.RESULT
    extras: tuple[Path, ...] = ()  # checkpoints and journals: outputs whose loss redoes nothing
    after: tuple["Task", ...] = ()
    reads: tuple[Lists, ...] = ()  # records, by database
    modules: tuple[str, ...] = ()  # that the step imports by name
    files: tuple[Path, ...] = ()  # any others: templates, C, the user's own
    unread: tuple[str, ...] = ()  # keys of the model that the step is given and does not use
    system: str = ""
    threads: int = 1
    shares: "Task | None" = None  # the task whose name its unfinished work goes by; else its own
    released_name: Callable[[], str] | None = None  # set if the step takes an `Attempt`

    def __str__(self) -> str:
        return f"{self.rule} {self.subject}".strip()

    @property
    def slug(self) -> str:
        return str(self).replace(" ", "_")

    @property
    def module(self) -> str:
        return f"beatforge.pipeline.{self.step.partition(':')[0]}"

    @cached_property
    def settings(self) -> Any:
        values = to_jsonable_python(self.arguments)
        for value, argument in zip(values, self.arguments, strict=True):
            for key in self.unread if isinstance(argument, Job) else ():
                value["model"].pop(key, None)
        return values

    @cached_property
    def lineage(self) -> list["Task"]:
        """Itself, and the scratch tasks before it, whose settings, data and code count as its."""
        scratch = (each for each in self.after if each.kind is Kind.SCRATCH)
        return list(dict.fromkeys([self, *(task for each in scratch for task in each.lineage)]))
