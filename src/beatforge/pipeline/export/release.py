"""Writing a release, and promoting it into the package."""

import hashlib
from importlib.metadata import version
from pathlib import Path
from typing import Any

from beatforge.analysis.release import FORMAT, MANIFEST, Release, load_release
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config import Data, Params
from beatforge.pipeline.data.catalogue import DATABASES, LICENCE, PHYSIONET_CREDIT
from beatforge.pipeline.evaluation.tables import read_scores
from beatforge.pipeline.training.step import WEIGHTS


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


def describe_file(name: str, content: bytes) -> dict[str, Any]:
    return {"file": name, "sha256": hashlib.sha256(content).hexdigest(), "bytes": len(content)}


def join_exports(params: Params, exports: list[Path]) -> Release:
    """One release, in memory, of several models' own."""
    each = list(map(load_release, exports))
    models = {name: model for one in each for name, model in one.manifest["models"].items()}
    roles = {role: name for role, name in params.release.roles.items() if name in models}
    files = {name: content for one in each for name, content in one.files.items()}
    return Release(exports[0], describe_release(roles, models, params.data), files)


def assemble(
    params: Params,
    exports: list[Path],
    evaluations: dict[str, Path],
    trainings: dict[str, Path],
    litert: Path,
    firmware: Path,
    out: Path,
) -> None:
    """The `release` rule: join the exports, and add their edge builds and scores."""
    release = join_exports(params, exports)
    models, files = release.manifest["models"], release.files
    for name, folder in evaluations.items():
        models[name]["scores"] = read_scores(folder)
    for name, folder in trainings.items():
        if models[name]["builds"]:  # to fine-tune from
            files[file := f"{name}.safetensors"] = (folder / WEIGHTS).read_bytes()
            models[name]["builds"]["weights"] = describe_file(file, files[file])
    for name, entry in read_scores(litert).items():
        models[name]["build_scores"] = entry["scores"]
        if build := entry.get("build"):
            models[name]["builds"]["litert"] = build
            files[build["file"]] = (litert / build["file"]).read_bytes()
    library = read_scores(firmware)
    for each in library["firmware"].get("files", ()):
        files[each["file"]] = (firmware / each["file"]).read_bytes()
    write_release(
        out, release.manifest | library | {"params": params.model_dump(mode="json")}, files
    )


def promote(folder: Path, destination: Path) -> None:
    """Copy the models that fill a role, less edge builds, if they are real and passed gates."""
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
        model["builds"].pop("litert", None)
    names = [build["file"] for model in models.values() for build in model["builds"].values()]
    replaced = set(load_release(destination).files) if _is_intact(destination) else set()
    manifest = {
        key: value for key, value in release.manifest.items() if key not in ("params", "firmware")
    }
    write_release(destination, manifest | {"models": models}, {n: release.files[n] for n in names})
    for name in replaced - set(names):
        (destination / name).unlink()


def _is_intact(folder: Path) -> bool:
    try:
        load_release(folder)
    except InputError:
        return False
    return True
