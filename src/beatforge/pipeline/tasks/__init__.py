"""What is predicted and how it is scored, whatever the system: one module and one class a task.

Planning a run imports them, so they import no torch or Optuna, and figures only where they draw.
"""

import importlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from beatforge.analysis.detection import Detector
from beatforge.analysis.models import Models
from beatforge.analysis.release import Release
from beatforge.errors import InputError
from beatforge.pipeline.config.catalogue import layout_of
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import Model, module_file
from beatforge.pipeline.config.params import Params as Params
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.data.waves import AnnotatedLead
from beatforge.pipeline.results.inspection import Inspection, Scored
from beatforge.pipeline.results.tables import METRICS as METRICS
from beatforge.scoring import bootstrap
from beatforge.scoring.bootstrap import Counts
from beatforge.scoring.outcomes import Outcomes

Scores = dict[str, float]
Counting = Callable[[Any], dict[str, Counts]]  # a runner's, by set


class Validation(NamedTuple):
    """How gates and studies judge a model's runner on the validation records."""

    score: Callable[[Any], Scores]  # F1 in percent by set; `min_f1` applies to the set `clean`
    calibrate: Callable[[Any], dict[str, Any]] | None = None  # fits the runner's calibration
    ungated: tuple[str, ...] = ()  # sets to which `max_int8_loss` does not apply
    counts: Counting | None = None  # from which a study tells a gain from noise

    @classmethod
    def of_counts(cls, counts: Counting, **others: Any) -> "Validation":
        """One that scores each set by the mean F1 of its classes."""

        def score(runner: Any) -> Scores:
            return {name: bootstrap.mean_f1(each) for name, each in counts(runner).items()}

        return cls(score, counts=counts, **others)


class EvaluationRun(NamedTuple):
    """An exported model, and what it is scored with."""

    job: Job
    settings: Evaluation
    data: Path
    export: Release
    finder: Release  # the export of the detector that gives it beats
    out: Path
    inspections: list[Inspection]  # that `evaluate` adds, for the page of errors

    def runner(self, build: str = "int8") -> Any:
        return self.export.runner(self.job.model.role, build)

    @property
    def detector(self) -> Detector:
        return self.finder.runner("detector")

    def with_intervals(
        self, scores: dict[str, Any], counts: Counts, **options: Any
    ) -> dict[str, Any]:
        """As `bootstrap.with_intervals`, from counts by record."""
        return bootstrap.with_intervals(scores, by_patient(counts, self.job.data), **options)

    def scored(self, record: Record | AnnotatedLead, outcomes: Outcomes) -> Scored:
        patient = f"{record.database} {self.job.data.patient_of(record.name)}"
        file = layout_of(record.database).path_of(record.name)
        return Scored(patient, file, record.signal, record.fs, outcomes)


class Task:
    """A subclass needs only `validation` and `evaluate`."""

    comparison: ClassVar[str | None] = None  # the folder under results/ that compares its models
    # Dotted keys of metrics.json. The first that a model has is its headline F1.
    main_scores: ClassVar[tuple[str, ...]] = ("test.f1",)
    shipped_scores: ClassVar[dict[str, str]] = {}  # further headlines of a released model

    def validation_sets(self, job: Job) -> Sequence[Prepared]:
        """The prepared sets that `validation` reads."""
        return []

    def validation(self, job: Job, data: Path) -> Validation:
        """Load the validation records, and return how a runner is scored on them."""
        raise NotImplementedError

    def our_databases(self, job: Job) -> Sequence[str]:
        """Those on whose validation records a fine-tuned model must not have got worse."""
        return ()

    def score_on(self, job: Job, runner: Any, data: Path, lists: Lists) -> float | None:
        """F1 on plain records, by which a fine-tuned model is compared with its start."""
        return self.validation(job, data).score(runner)["clean"]

    def test_lists(self, job: Job) -> Lists:
        """The splits of each database that `evaluate` reads."""
        return dict.fromkeys(job.model.databases, ("test",))

    def test_sets(self, job: Job, settings: Evaluation) -> Sequence[Prepared]:
        """The prepared sets that `evaluate` reads."""
        return []

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        """Return the test scores by set, and write any tables and figures to `run.out`."""
        raise NotImplementedError

    def runtime_scores(self, models: Models, lists: Data, start_s: float, data: Path) -> Scores:
        """A few test scores of a release whose `models` all run in one runtime."""
        return {}

    def compare(self, evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
        """Write tables and figures that set several models' evaluations side by side."""

    def headline(self, metrics: dict[str, Any], shipped: bool, suffix: str = "") -> dict[str, Any]:
        """The main F1, and a few more scores if the model is in the release.

        With the `suffix` `_interval`, their intervals.
        """
        main = next((key for key in self.main_scores if _at(metrics, key) is not None), "")
        keys = {"f1": main, **(self.shipped_scores if shipped else {})}
        return {
            n: value for n, key in keys.items() if (value := _at(metrics, key + suffix)) is not None
        }


def by_patient(counts: Counts, data: Data) -> Counts:
    return bootstrap.summed([counts.rename(index=data.patient_of, level="patient")])


def task_name(model: Model) -> str:
    """The model's task as `module:Class`."""
    return model.task or model.default_task


def task_of(model: Model) -> Task:
    return load_task(task_name(model))


def load_task(name: str) -> Task:
    source, (module, member) = module_file(name, "task: "), name.split(":")
    found = getattr(importlib.import_module(module), member, None)
    if not (isinstance(found, type) and issubclass(found, Task)):
        raise InputError(f"task: {source} has no Task called {member}")
    return found()


def task_files(model: Model) -> list[Path]:
    """The module of the task that the user named, if any."""
    return [module_file(model.task, "task: ")] if model.task else []


def _at(metrics: Any, dotted: str) -> Any:
    for key in dotted.split("."):
        metrics = (metrics or {}).get(key)
    return metrics
