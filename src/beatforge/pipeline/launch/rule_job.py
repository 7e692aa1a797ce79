"""One job of one Snakemake rule, with all that it depends on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.problems import explained
from beatforge.pipeline.config.studies import read_winner

DATA, WORK, RESULTS = Path("data"), Path("work"), Path("results")
STUDIES = RESULTS / "studies"
SETTINGS = WORK / "params.json"  # of the present run, with its presets laid over


class Kind(Enum):
    """How a job's output counts for the jobs that read it."""

    RECORDS = auto()  # by the hashes of the records that they read
    SCRATCH = auto()  # by what it is made from: it is in no repository, and is made when needed
    RESULT = auto()  # by its content


@dataclass(frozen=True, eq=False)
class RuleJob:
    rule: str
    subject: str  # the rule's wildcards: a model, a study, a database or a set
    outputs: tuple[Path, ...]
    arguments: tuple[Any, ...]  # of the step. They are the job's settings
    inputs: Mapping[str, Sequence["RuleJob"]] = field(default_factory=dict)  # by the rule's names
    step: str = ""  # `module.function` in the pipeline, if that is not `steps.<rule>.<rule>`
    kind: Kind = Kind.RESULT
    byproducts: tuple[Path, ...] = ()  # outputs that are not in git, and whose loss redoes nothing
    reads: tuple[Lists, ...] = ()  # records, by database
    code: tuple[str, ...] = ()  # modules and classes that the step loads by a computed name
    uncalled: tuple[str, ...] = ()  # functions that it names, but never calls with these arguments
    files: tuple[Path, ...] = ()  # any others: templates, C, the user's own
    listed_files: Callable[[], list[Path]] | None = None  # too many to name in a stamp
    unread: tuple[str, ...] = ()  # dotted keys of the model that the step is given and ignores
    threads: int = 1
    resumes: "RuleJob | None" = None  # the job whose unfinished work it shares; else its own
    released_name: Callable[[], str] | None = None  # set if the step takes an `Attempt`

    def __str__(self) -> str:
        return f"{self.rule} {self.subject}".strip()

    @property
    def slug(self) -> str:
        return str(self).replace(" ", "_")

    @property
    def log(self) -> Path:
        return WORK / "logs" / f"{self.slug}.log"

    @property
    def stamp(self) -> Path:
        return Path(f"{self.outputs[0]}.stamp")

    @property
    def function(self) -> str:
        return "beatforge.pipeline." + (self.step or f"steps.{self.rule}.{self.rule}")

    @property
    def may_change_records(self) -> bool:
        """Importing or simulating may. Fetching PhysioNet's again does not."""
        return self.kind is Kind.RECORDS and (self.rule.startswith("import") or bool(self.upstream))

    @cached_property
    def upstream(self) -> list["RuleJob"]:
        return list(dict.fromkeys(job for each in self.inputs.values() for job in each))

    @cached_property
    def lineage(self) -> list["RuleJob"]:
        """Itself, and the scratch jobs before it, whose settings, data and code count as its."""
        scratch = (each for each in self.upstream if each.kind is Kind.SCRATCH)
        return list(dict.fromkeys([self, *(job for each in scratch for job in each.lineage)]))

    @cached_property
    def settings(self) -> Any:
        values = to_jsonable_python(self.arguments)
        for value, argument in zip(values, self.arguments, strict=True):
            for key in self.unread if isinstance(argument, Job) else ():
                _blank(value["model"], key.split("."))
        return values


def files_in(path: Path) -> list[Path]:
    """A file itself, or all in a folder but hidden ones."""
    inside = path.rglob("[!.]*") if path.is_dir() else [path]
    return sorted(each for each in inside if each.is_file())


def tuned(job: Job, studies: Path = STUDIES) -> Job:
    """With the values that won the study that it is `tuned_by`, but not the `fixed` ones."""
    if not (study := job.model.tuned_by):
        return job
    winner = read_winner(studies / study)
    with explained(f"models.{job.name}, tuned by {study}"):
        return job.changed(winner)


def _blank(section: Any, key: list[str]) -> None:
    first = int(key[0]) if isinstance(section, list) else key[0]
    if len(key) > 1:
        _blank(section[first], key[1:])
    else:
        section[first] = None
