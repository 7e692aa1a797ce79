"""Loading params.yaml and the presets."""

from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from beatforge.errors import InputError, suggest
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.params import FORMAT, Params
from beatforge.pipeline.config.places import PRESETS, WORKFLOW_ROOT
from beatforge.pipeline.config.problems import explained
from beatforge.pipeline.systems import part
from beatforge.runners import SYSTEMS

SHARES = ("databases", "kinds")  # tables that mean something only as a whole
# In each section of named entries, the key that names the model on which an entry builds.
BUILDS_ON = {"models": "like", "studies": "model", "releases": "detector"}

Values = dict[str, Any]


def load_params(path: Path, *presets: str) -> Params:
    """The checked settings of a file, with each preset laid over it in turn."""
    values, known = _read_yaml(path), sorted(each.stem for each in PRESETS.glob("*.yaml"))
    for preset in presets:
        if preset not in known:
            raise InputError(f"no preset {preset!r}; {suggest(preset, known)}")
        values = _with_preset(values, _read_yaml(PRESETS / f"{preset}.yaml"))
    return parse_params(values, str(path))


def parse_params(values: Values, origin: str = "params.yaml") -> Params:
    if isinstance(values.get("format"), int) and values["format"] > FORMAT:
        raise InputError(f"{origin} has format {values['format']}; upgrade beatforge to read it")
    with explained(origin):
        if isinstance(models := values.get("models"), dict):
            values = values | {"models": {name: _whole(models, [name]) for name in models}}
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


def _read_yaml(path: Path) -> Values:
    try:
        values = YAML(typ="safe").load(path.read_bytes())  # as DVC reads it; refuses repeated keys
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} holds no settings; start from the params.yaml in {WORKFLOW_ROOT}")
    return values


def _with_preset(values: Values, preset: Values) -> Values:
    """Change or drop the entries that are there, and add those whose model is there."""
    values = _merged(values, {key: preset[key] for key in preset if key not in BUILDS_ON})
    for section, base in BUILDS_ON.items():
        if not isinstance(entries := values.get(section) or {}, dict):
            break  # validation reports it
        values[section] = entries
        changed = preset.get(section, {})
        for name, changes in changed.items():
            if changes and (name in entries or changes.get(base) in values["models"]):
                entries[name] = _merged(entries.get(name), changes)
        dropped = [name for name in entries if changed.get(name, {}) is None]
        for name, entry in entries.items():
            if isinstance(entry, dict) and entry.get("like") in dropped:
                entries[name] = _whole(entries, [name])
        for name in dropped:
            del entries[name]
    return values


def _whole(models: Values, chain: list[str]) -> Any:
    """The last model of `chain`, with the settings that it takes from the one it is like."""
    entry = models[chain[-1]]
    if not isinstance(entry, dict) or "like" not in entry:
        return entry
    own = {key: value for key, value in entry.items() if key != "like"}
    if entry["like"] is None:
        return own
    key, like = f"models.{chain[-1]}.like", str(entry["like"])
    if like not in models:
        raise InputError(f"{key}: no model {like!r}; {suggest(like, map(str, models))}")
    if like in chain:
        raise InputError(f"{key}: a cycle, {' -> '.join([*chain[chain.index(like) :], like])}")
    base = _whole(models, [*chain, like])
    if isinstance(base, dict) and base.get("detector") == like:  # a detector may name itself
        base = base | {"detector": None}
    return _merged(base, own, unset=True)


def _merged(base: Any, changes: Any, unset: bool = False) -> Any:
    """`changes` over `base`, key by key. With `unset`, a null removes its key."""
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    if "name" in base and changes.get("name", base["name"]) != base["name"]:
        return changes  # another network takes other arguments
    merged = dict(base)
    for key, value in changes.items():
        if unset and value is None:
            merged.pop(key, None)
        else:
            merged[key] = value if key in SHARES else _merged(base.get(key), value, unset)
    return merged
