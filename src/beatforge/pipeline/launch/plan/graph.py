"""The jobs of a plan, and how they are found."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from beatforge.errors import InputError, suggest
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.launch.rule_job import DATA, RESULTS, Kind, RuleJob

TARGETS = {  # the Snakefile's targets, each with the rules whose jobs it asks for
    "all": ("report",),
    "fetch": ("fetch_database", "import_own", "import_labels"),
    "prepare": ("add_noise", "segment_beats", "balance_classes"),
    "train": ("train_model",),
    "search": ("plot_study",),
    "export": ("export_model",),
    "evaluate": ("evaluate_model", "compare"),
    "edge": ("build_litert", "build_firmware", "build_small"),
    "own": ("score_shipped",),
    "extras": ("tabulate_extras",),
}


class Graph:
    def __init__(self, params: Params) -> None:
        self.params = params
        self.by_name: dict[tuple[str, str], RuleJob] = {}  # by rule and subject

    @property
    def jobs(self) -> list[RuleJob]:
        """Each after those that it waits for."""
        return list(self.by_name.values())

    def add(self, job: RuleJob) -> RuleJob:
        """Its input `records` is the databases that it reads. One that is there is shared."""
        fetches = {each.subject: each for each in self.jobs if each.kind is Kind.RECORDS}
        if records := [fetches[name] for lists in job.reads for name in lists]:
            job = replace(job, inputs={"records": list(dict.fromkeys(records)), **job.inputs})
        return self.by_name.setdefault((job.rule, job.subject), job)

    def job(self, rule: str, subject: str = "") -> RuleJob:
        if (rule, subject) in self.by_name:
            return self.by_name[rule, subject]
        if not (known := [each.subject for each in self.jobs if each.rule == rule]):
            remedy = suggest(rule, dict.fromkeys(each.rule for each in self.jobs))
            raise InputError(f"params.yaml gives no job of the rule {rule!r}; {remedy}")
        raise InputError(f"params.yaml gives {rule} no {subject!r}; {suggest(subject, known)}")

    def of(self, rule: str, subjects: Iterable[str]) -> list[RuleJob]:
        return [self.job(rule, each) for each in subjects]

    def named(self, name: str) -> list[RuleJob]:
        """The jobs that a target, a rule or the path of an output stands for."""
        if name == "shipped":
            return self.of("evaluate_model", self.params.release.roles.values())
        rules, path = TARGETS.get(name, (name,)), Path(os.path.relpath(name))
        return [j for j in self.jobs if j.rule in rules or path in j.outputs + j.byproducts]

    def inside(self, name: str) -> list[RuleJob]:
        """The jobs whose outputs lie in a folder of results or of data."""
        folder = Path(os.path.relpath(name or "."))
        if not (folder.is_relative_to(RESULTS) or folder.is_relative_to(DATA)):
            return []
        return [job for job in self.jobs if folder in job.outputs[0].parents]
