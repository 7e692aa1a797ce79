"""Loading params.yaml and the presets, and wording what is wrong with them."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from ruamel.yaml import YAML, YAMLError

from beatforge.errors import InputError
from beatforge.pipeline.config import FORMAT, Job, NeuralModel, Params

_BUNDLED = Path(__file__).parent / "bundled"
WORKFLOW_ROOT = _BUNDLED if _BUNDLED.exists() else Path(__file__).parents[3]  # wheel, or checkout


def load_params(path: Path, preset: str | None = None) -> Params:
    values = _read_yaml(path)
    if preset:
        changes = _read_yaml(WORKFLOW_ROOT / "workflow" / "presets" / f"{preset}.yaml")
        for section in ("models", "studies"):  # a preset changes or drops entries, and adds none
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
        params = Params.model_validate(values)
    for _ in _all_jobs(params):  # building a study's trials checks them
        pass
    return params


def check_networks(params: Params) -> None:
    """Let each network check its own arguments. Apart from the rest because it imports torch."""
    from beatforge.pipeline.training.recipes import check_network

    for key, job in _all_jobs(params):
        if isinstance(job.model, NeuralModel):
            with explained(f"{key}.network"):
                check_network(job.model)


def fingerprint(*parts: BaseModel | str) -> str:
    """A short name that changes whenever one of `parts` does."""
    plain = [part if isinstance(part, str) else part.model_dump(mode="json") for part in parts]
    return hashlib.sha256(json.dumps(plain).encode()).hexdigest()[:12]


def _all_jobs(params: Params) -> Iterator[tuple[str, Job]]:
    for name in params.models:
        yield f"models.{name}", params.job(name)
    for name, study in params.studies.items():
        for key, choices in study.samples.items():
            for choice in choices:
                with explained(f"studies.{name}"):
                    job = params.studied_job(name).changed({**study.fixed, key: choice})
                    job.folds(study.folds or 0)
                yield f"studies.{name}", job
                for tuned in (n for n, model in params.models.items() if model.tuned_by == name):
                    with explained(f"models.{tuned}.tuned_by"):
                        job = params.job(tuned).changed({key: choice})
                    yield f"models.{tuned}", job


@contextmanager
def explained(origin: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise InputError(f"{origin}: " + "\n  ".join(map(_describe, error.errors()))) from None
    except ValueError as error:
        raise InputError(f"{origin}: {error}") from None


def _describe(problem: Any) -> str:
    parts = list(problem["loc"])
    tag = {"models": 2, "model": 1}.get(parts[0] if parts else "")
    if tag:  # pydantic names the recipe as though it were a key
        del parts[tag : tag + 1]
    message = problem["msg"].removeprefix("Value error, ")
    if not isinstance(problem["input"], dict) and not problem["type"].startswith("missing"):
        message += f" (got {problem['input']!r})"
    key = ".".join(str(part) for part in parts if part != "[key]")
    return f"{key}: {message}" if key else message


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
