"""The tasks of a plan, and how they find each other."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from beatforge.pipeline.config.params import Params
from beatforge.pipeline.config.places import model_folder
from beatforge.pipeline.data.receipts import RECEIPT
from beatforge.pipeline.launch.task import DATA, Task
from beatforge.runners import runner_module


class Graph:
    def __init__(self, params: Params) -> None:
        self.params = params
        self.tasks: dict[Path, Task] = {}  # by first output, each after those that it waits for

    def add(self, task: Task) -> Task:
        """It also waits for the databases that it reads. One with the same output is shared."""
        fetches = [self.tasks[DATA / name / RECEIPT] for lists in task.reads for name in lists]
        after = tuple(dict.fromkeys([*fetches, *task.after]))
        return self.tasks.setdefault(task.outputs[0], replace(task, after=after))

    def of_rule(self, *rules: str) -> list[Task]:
        return [task for task in self.tasks.values() if task.rule in rules]

    def of_models(self, models: Iterable[str], output: str) -> tuple[Task, ...]:
        return tuple(self.tasks[model_folder(name, output)] for name in models)

    def runners(self, models: Iterable[str]) -> tuple[str, ...]:
        return tuple(runner_module(self.params.models[name].recipe) for name in models)
