"""Writing a release, and promoting it into the package."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

from beatforge.analysis.release import FORMAT, MANIFEST, load_release
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config import Data, Params
from beatforge.pipeline.data.catalogue import DATABASES, LICENCE, PHYSIONET_CREDIT
from beatforge.pipeline.evaluation.tables import read_scores


def describe_release(roles: dict[str, str], models: dict[str, Any], data: Data) -> dict[str, Any]:
    """A manifest. It holds no date and no path, so the same run gives the same bytes."""
    sources = {
        name: {"version": DATABASES[name].version, "credit": DATABASES[name].credit}
        for name in data.splits
    }
    real = {"from": PHYSIONET_CREDIT, "licence": LICENCE, "databases": sources}
    return {
        "format": FORMAT,
        "beatforge": version("beatforge"),
        "notice": "Research software, not a medical device.",
        "simulated": data.simulated,
        "roles": roles,
        "models": models,
        "data": {"from": "the beatforge simulator"} if data.simulated else real,
    }


def write_release(folder: Path, manifest: dict[str, Any], files: dict[str, bytes]) -> None:
    """The manifest goes last: until then, its hashes refuse a mixture of old and new."""
    for name, content in files.items():
        write_atomically(folder / name, content)
    write_json(folder / MANIFEST, manifest)


def assemble(
    params: Params, exports: dict[str, Path], evaluations: dict[str, Path], out: Path
) -> None:
    """The `release` rule: join the models' own releases, and add their scores."""
    models: dict[str, Any] = {}
    files: dict[str, bytes] = {}
    for name, folder in exports.items():
        exported = load_release(folder)
        scores = read_scores(evaluations[name])
        models[name] = exported.manifest["models"][name] | {"scores": scores}
        files |= exported.files
    manifest = describe_release(params.release.roles, models, params.data)
    write_release(out, manifest | {"params": params.model_dump(mode="json")}, files)


def promote(folder: Path, destination: Path) -> None:
    """Copy the models that fill a role, if they are real and passed their gates."""
    release = load_release(folder)
    if release.manifest["simulated"]:
        raise InputError(f"{folder} was trained on simulated data, and cannot be promoted")
    models = {name: release.manifest["models"][name] for name in release.manifest["roles"].values()}
    for name, model in models.items():
        if not model["passed_gates"]:
            raise InputError(
                f"{name} did not pass its gates: validation F1 {model['validation_f1']}, "
                f"gates {model['params']['gates']}"
            )
    names = [build["file"] for model in models.values() for build in model["builds"].values()]
    replaced = set(load_release(destination).files) if _is_intact(destination) else set()
    manifest = {key: value for key, value in release.manifest.items() if key != "params"}
    write_release(destination, manifest | {"models": models}, {n: release.files[n] for n in names})
    for name in replaced - set(names):
        (destination / name).unlink()


def _is_intact(folder: Path) -> bool:
    try:
        load_release(folder)
    except InputError:
        return False
    return True
