"""params.yaml as a whole."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    SerializeAsAny,
    ValidationInfo,
    model_validator,
)

from beatforge.errors import suggest
from beatforge.pipeline.config.budgets import SmallRelease
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.fields import (
    Name,
    Section,
    Seed,
    optional,
)
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import Model
from beatforge.pipeline.config.references import check_references
from beatforge.pipeline.config.studies import Study

FORMAT = 1


def _of_its_recipe(entry: Any, info: ValidationInfo) -> Any:
    """Whoever loads the file passes each recipe's class of settings as the context."""
    classes = info.context or {}
    if not isinstance(entry, dict):
        raise ValueError("a model is a mapping of settings")
    if (recipe := str(entry.get("recipe", ""))) not in classes:
        raise ValueError(f"no recipe {recipe!r}; {suggest(recipe, classes)}")
    return classes[recipe].model_validate(entry)


AnyModel = Annotated[SerializeAsAny[Model], BeforeValidator(_of_its_recipe)]


class Cluster(Section):
    gpus: Literal[0, 1] = 0


class Release(Section):
    detector: Name
    classifier: Name | None = None
    delineator: Name | None = None
    timing: Name | None = optional(None)
    rhythm: Name | None = optional(None)
    strip: Name | None = optional(None)
    ventricular: Name | None = optional(None)

    @property
    def roles(self) -> dict[str, str]:
        return self.model_dump(exclude_none=True)


class Params(Section):
    format: Literal[1] = 1
    seed: Seed
    data: Data
    models: dict[Name, AnyModel]
    studies: dict[Name, Study] = Field({})
    evaluation: Evaluation
    release: Release
    releases: dict[Name, SmallRelease] = optional({})
    cluster: Cluster = Cluster()
    accelerator: Literal["auto", "cpu", "cuda", "mps"] = optional("auto")

    def job(self, name: str) -> Job:
        model = self.models[name]
        return Job(name, (self.seed + model.repeat) % 2**32, self.data, model)

    def studied_job(self, study: str) -> Job:
        return self.job(self.studies[study].model).changed({"tuned_by": None})

    def trial_variants(self, study: str) -> list[Job]:
        """A job for each choice, or each end of a range, in a study's space."""
        job, settings = self.studied_job(study), self.studies[study]
        return [job.changed(settings.fixed | each) for each in settings.choices]

    def tuned_variants(self, name: str) -> list[Job]:
        """The same for a model that takes a study's winner."""
        study = self.models[name].tuned_by
        return (
            [self.job(name).changed(each) for each in self.studies[study].choices] if study else []
        )

    def with_role(self, role: str) -> list[str]:
        return [n for n, model in self.models.items() if model.role == role and not model.repeat]

    @property
    def released(self) -> list[str]:
        """The models of the main release."""
        small = {name for each in self.releases.values() for name in each.roles.values()}
        apart = small | {name for name, model in self.models.items() if model.repeat}
        apart -= set(self.release.roles.values())
        return [n for n, model in self.models.items() if model.by_patient and n not in apart]

    def studies_under(self, release: str) -> list[str]:
        """In the order in which they take their shares of its budget."""
        return [name for name, study in self.studies.items() if study.release == release]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_references(self)
        return self
