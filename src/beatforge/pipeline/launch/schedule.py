"""What one command line of Snakemake asks for, and which jobs that takes."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

from beatforge.errors import InputError
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.rule_job import Kind, RuleJob
from beatforge.pipeline.launch.stamps import Stamps, foreign_files

# Snakemake's options that answer a question and run no job.
QUESTIONS = (
    *("dryrun", "dag", "rulegraph", "filegraph", "d3dag", "lint"),
    *("list_rules", "list_target_rules", "summary", "detailed_summary"),
)


@dataclass(frozen=True)
class Request:
    targets: tuple[str, ...]
    forced: tuple[str, ...] = ()
    force_all: bool = False
    is_question: bool = False
    is_on_node: bool = False  # where a scheduler runs one job that is chosen already

    @classmethod
    def parse(cls, arguments: list[str]) -> Self:
        if not any(each.startswith("-") for each in arguments):
            return cls(tuple(arguments))
        from snakemake.cli import get_argument_parser  # slow to import

        options = get_argument_parser().parse_args(arguments)
        targets = tuple(options.targets or ())
        return cls(
            targets,
            (*(options.forcerun or ()), *(targets if options.force else ())),
            options.forceall,
            any(getattr(options, name) for name in QUESTIONS),
            bool(options.target_jobs),
        )


class Schedule:
    def __init__(self, plan: Plan, request: Request) -> None:
        self.plan, self.request = plan, request
        self.targets = [job for name in request.targets or ["all"] for job in plan.named(name)]
        forced = {job for name in request.forced for job in plan.named(name)}
        # Asking for a checkpoint or a journal that is not there forces the job that makes it.
        missing = {Path(os.path.relpath(n)) for n in request.targets if not Path(n).exists()}
        forced |= {job for job in self.targets if missing.intersection(job.byproducts)}
        self.stamps = Stamps(set(plan.jobs) if request.force_all else forced)

    @cached_property
    def due(self) -> list[RuleJob]:
        """The jobs that will run. Data is fetched and prepared only for those that need it."""
        return [job for job in self._reach(self.targets, due_only=True) if self.stamps.reason(job)]

    @cached_property
    def asked(self) -> list[RuleJob]:
        """The targets, and the results that they are built on."""
        return [job for job in self._reach(self.targets) if job.kind is Kind.RESULT]

    def refuse_to_delete(self) -> None:
        """Snakemake empties a job's folder before it runs the job."""
        for job in self.due:
            if files := foreign_files(job):
                raise InputError(
                    f"{job} is due, and would delete {files[0]}, which it is not known to have "
                    f"made; move what you want to keep out of {job.outputs[0]}, and delete the rest"
                )

    def _reach(self, jobs: Iterable[RuleJob], due_only: bool = False) -> list[RuleJob]:
        found, waiting = set[RuleJob](), list(jobs)
        while waiting:
            if (job := waiting.pop()) not in found:
                found.add(job)
                waiting += job.upstream if not due_only or self.stamps.reason(job) else []
        return [job for job in self.plan.jobs if job in found]
