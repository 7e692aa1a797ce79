"""Loading params.yaml and the presets."""

from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from beatforge.errors import InputError
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.params import FORMAT, Params
from beatforge.pipeline.config.places import WORKFLOW_ROOT
from beatforge.pipeline.config.problems import explained
from beatforge.pipeline.systems import part
from beatforge.runners import SYSTEMS


def load_params(path: Path, preset: str | None = None) -> Params:
    values = _read_yaml(path)
    if preset:
        changes = _read_yaml(WORKFLOW_ROOT / "workflow" / "presets" / f"{preset}.yaml")
        for section in ("models", "studies", "releases"):  # a preset changes or drops, never adds
            changed = changes.pop(section, {})
            values[section] = {
                name: _merged(entry, changed.get(name, entry))
                for name, entry in (values.get(section) or {}).items()
                if changed.get(name, entry) is not None
            }
        values = _merged(values, changes)
    return parse_params(values, str(path))


def parse_params(values: dict[str, Any], origin: str = "params.yaml") -> Params:
    if isinstance(values.get("format"), int) and values["format"] > FORMAT:
        raise InputError(f"{origin} has format {values['format']}; upgrade beatforge to read it")
    with explained(origin):
        classes = {recipe: part(recipe, "settings").Settings for recipe in SYSTEMS}
        params = Params.model_validate(values, context=classes)
    all_jobs(params)  # building a study's trials checks them
    return params


def all_jobs(params: Params) -> list[tuple[str, Job]]:
    """Every model and each variant that a study may make of one, with the key that gives it."""
    jobs = [(f"models.{name}", params.job(name)) for name in params.models]
    for name, study in params.studies.items():
        with explained(f"studies.{name}"):
            for job in params.trial_variants(name):
                job.folds(study.folds or 0)
                jobs.append((f"studies.{name}", job))
    for name in params.models:
        with explained(f"models.{name}.tuned_by"):
            jobs += [(f"models.{name}", job) for job in params.tuned_variants(name)]
    return jobs


def _read_yaml(path: Path) -> dict[str, Any]:
    try:
        values = YAML(typ="safe").load(path.read_bytes())  # as DVC reads it; refuses repeated keys
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} holds no settings; start from the params.yaml in {WORKFLOW_ROOT}")
    return values


def _merged(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _merged(base.get(key), value) for key, value in changes.items()}
