"""The plan as Snakemake sees it: the inputs and threads of each job."""

import os
import shutil
import time
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.io import ancient
from snakemake.settings.enums import RerunTrigger

from beatforge.errors import InputError, suggest
from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.launch.lock import lock_folder
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.stamps import REASONS, Stamps, reason_path
from beatforge.pipeline.launch.task import SETTINGS, Kind, Task
from beatforge.pipeline.launch.watchdog import has_launcher


class Jobs:
    """Snakemake goes by file times, and the plan by stamps.

    So a job that is due gets one more input, a new file that says why, and when, so that its
    checksum is new too. The inputs of any other job are ancient, and are left out if they would
    have to be made first.
    """

    def __init__(self, params: Params, workflow: Any) -> None:
        self.plan, self.workflow = Plan(params), workflow
        self.tasks = {(task.rule, task.subject): task for task in self.plan.tasks.values()}
        self.priorities = _priorities(self.plan)
        if workflow.is_main_process:
            self.lock = None if has_launcher() else lock_folder()
            write_json(SETTINGS, params.model_dump(mode="json"))
            shutil.rmtree(REASONS, ignore_errors=True)
            REASONS.mkdir()

    @cached_property
    def stamps(self) -> Stamps:
        """Made as the graph is built, since Snakemake reads the rules before its own options."""
        options = self.workflow.dag_settings
        options.rerun_triggers = {RerunTrigger.MTIME}
        stamps = Stamps({task for task in self.tasks.values() if _is_forced(task, options)})
        for task in self.tasks.values():  # all at once, since Snakemake lists a folder only once
            if reason := stamps.reason(task):
                write_atomically(reason_path(task), f"{reason}\n{time.time_ns()}\n")
        return stamps

    def outputs(self, *rules: str) -> list[Path]:
        return [task.outputs[0] for task in self.plan.of_rule(*rules)]

    def inputs(self, rule: str) -> Callable[[Any], list[str]]:
        def of(wildcards: Any) -> list[str]:
            task = self._task(rule, wildcards)
            if not self.workflow.is_main_process:  # on a node, whose job is chosen already
                return []
            if self.stamps.reason(task):
                return [*(str(each.outputs[0]) for each in task.after), str(reason_path(task))]
            return [
                ancient(str(each.outputs[0])) for each in task.after if not self.stamps.reason(each)
            ]

        return of

    def threads(self, rule: str) -> Callable[[Any], int]:
        return lambda wildcards: self._task(rule, wildcards).threads

    def priority(self, rule: str) -> Callable[[Any], int]:
        return lambda wildcards: self.priorities[self._task(rule, wildcards)]

    def _task(self, rule: str, wildcards: Any) -> Task:
        if (subject := " ".join(wildcards)) not in (
            known := [s for r, s in self.tasks if r == rule]
        ):
            raise InputError(f"params.yaml gives {rule} no {subject!r}; {suggest(subject, known)}")
        return self.tasks[rule, subject]


def _is_forced(task: Task, options: Any) -> bool:
    """Asking for a checkpoint or a journal that is not there forces the job that makes it."""
    targets, forced = (
        {os.path.relpath(name) for name in each} for each in (options.targets, options.forcerun)
    )
    named = forced | targets if options.forcetargets else forced
    return (
        options.forceall
        or not named.isdisjoint([task.rule, *map(str, task.outputs + task.extras)])
        or any(str(path) in targets and not path.exists() for path in task.extras)
    )


def _priorities(plan: Plan) -> dict[Task, int]:
    """The longest chain of jobs first, so that no core idles at the end.

    The edge builds count as a long chain, which puts the models that ship ahead of the rest.
    Among equals, the order is that of params.yaml.
    """
    tasks = list(plan.tasks.values())
    lengths = dict.fromkeys(tasks, 0) | dict.fromkeys(
        plan.of_rule("build_firmware", "build_litert"), len(tasks)
    )
    for task in reversed(tasks):
        for before in task.after:
            lengths[before] = max(lengths[before], lengths[task] + 1)
    ranked = sorted(tasks, key=lambda task: (-lengths[task], task.kind is not Kind.RESULT))
    return {task: len(tasks) - rank for rank, task in enumerate(ranked)}
