"""The plan as the Snakefile sees it: the inputs, threads and priority of each rule's jobs."""

import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.launch.lock import end_with_launcher, has_launcher, lock_folder
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.rule_job import SETTINGS, Kind, RuleJob
from beatforge.pipeline.launch.schedule import Request, Schedule
from beatforge.pipeline.launch.stamps import Stamps
from beatforge.pipeline.launch.worker import REASONS

Inputs = Callable[[Any], list[str]]  # of a job's wildcards


class Rules:
    """Snakemake goes by the times of files, which git and DVC drop, and the plan by stamps.

    So a job that is due gets one more input, a new file that says why. The inputs of any other job
    are ancient, and are left out if they would have to be made first.
    """

    def __init__(self, params: Params) -> None:
        end_with_launcher()
        self.plan, request = Plan(params), Request.parse(sys.argv[1:])
        self.priorities = _priorities(self.plan)
        self.stamps: Stamps | None = None
        if request.is_on_node:
            return
        self.lock = None if has_launcher() else lock_folder()
        self.stamps = (schedule := Schedule(self.plan, request)).stamps
        if not request.is_question:
            schedule.refuse_to_delete()
        write_json(SETTINGS, params.model_dump(mode="json"))
        shutil.rmtree(REASONS, ignore_errors=True)
        for job in self.plan.jobs:  # all at once, since Snakemake lists a folder only once
            if reason := self.stamps.reason(job):  # with the time, so that its checksum is new too
                write_atomically(REASONS / job.slug, f"{reason}\n{time.time_ns()}\n")

    def target(self, name: str) -> list[Path]:
        return [job.outputs[0] for job in self.plan.named(name)]

    def __call__(self, rule: str) -> "Rule":
        return Rule(self, rule)


class Rule:
    """Functions of a job's wildcards, for the directives of one rule."""

    def __init__(self, rules: Rules, name: str) -> None:
        self.rules, self.name = rules, name

    def input(self, name: str) -> Inputs:
        def paths(wildcards: Any) -> list[str]:
            job, stamps = self._job(wildcards), self.rules.stamps
            if not stamps:
                return []
            upstream = job.inputs.get(name, ())
            if stamps.reason(job):
                return [str(each.outputs[0]) for each in upstream]
            return [ancient(str(each.outputs[0])) for each in upstream if not stamps.reason(each)]

        return paths

    def why_due(self, wildcards: Any) -> list[str]:
        job, stamps = self._job(wildcards), self.rules.stamps
        return [str(REASONS / job.slug)] if stamps and stamps.reason(job) else []

    def threads(self, wildcards: Any) -> int:
        return self._job(wildcards).threads

    def priority(self, wildcards: Any) -> int:
        return self.rules.priorities[self._job(wildcards)]

    def _job(self, wildcards: Any) -> RuleJob:
        return self.rules.plan.job(self.name, " ".join(wildcards))


def _priorities(plan: Plan) -> dict[RuleJob, int]:
    """The longest chain of jobs first, so that no core idles at the end.

    The edge builds count as a long chain, which puts the models that ship ahead of the rest.
    Among equals, the order is that of params.yaml. Noise comes before all, since it is soon added
    and the last job of a short run waits for it.
    """
    lengths = dict.fromkeys(plan.jobs, 0) | dict.fromkeys(plan.named("edge"), len(plan.jobs))
    for job in reversed(plan.jobs):
        for before in job.upstream:
            lengths[before] = max(lengths[before], lengths[job] + 1)
    lengths |= dict.fromkeys(plan.named("add_noise"), 3 * len(plan.jobs))
    ranked = sorted(plan.jobs, key=lambda job: (-lengths[job], job.kind is not Kind.RESULT))
    return {job: len(ranked) - rank for rank, job in enumerate(ranked)}
