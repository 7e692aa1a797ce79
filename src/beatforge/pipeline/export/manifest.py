"""Describing and writing a release, and promoting one into the package."""

import hashlib
import logging
from importlib.metadata import version
from pathlib import Path
from typing import Any

from beatforge.analysis.release import (
    FORMAT,
    MANIFEST,
    PREDICTOR,
    Release,
    load_release,
    with_shipped,
)
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config.catalogue import DATABASES, LICENCE, PHYSIONET_CREDIT
from beatforge.pipeline.config.data import Data

LEFT_BEHIND = ("params", "firmware", "documents")


def describe_release(roles: dict[str, str], models: dict[str, Any], data: Data) -> dict[str, Any]:
    """A manifest. It holds no date and no path, so the same run gives the same bytes."""
    sources = {
        name: {key: getattr(DATABASES[name], key) for key in ("version", "credit", "licence")}
        for name in (*data.splits, "nstdb")  # whose noise every model is trained or gated on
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
    """Write the files, and last the manifest, whose hashes refuse a mixture of old and new."""
    for name, content in files.items():
        write_atomically(folder / name, content)
    write_json(folder / MANIFEST, manifest)


def write_documented(folder: Path, release: Release, documents: dict[str, bytes]) -> None:
    listed = [describe_file(*each) for each in documents.items()]
    write_release(folder, release.manifest | {"documents": listed}, release.files | documents)


def describe_file(name: str, content: bytes) -> dict[str, Any]:
    return {"file": name, "sha256": hashlib.sha256(content).hexdigest(), "bytes": len(content)}


def join_exports(roles: dict[str, str], data: Data, exports: dict[str, Path]) -> Release:
    """One release, in memory, of several models' own."""
    each = list(map(load_release, exports.values()))
    models = {name: model for one in each for name, model in one.manifest["models"].items()}
    roles = {role: name for role, name in roles.items() if name in models}
    files = {name: content for one in each for name, content in one.files.items()}
    joined = Release(each[0].folder, describe_release(roles, models, data), files)
    return _with_shipped(joined) if data.labels and PREDICTOR not in roles else joined


def _with_shipped(release: Release) -> Release:
    """A project's classifier runs behind the shipped detector, and its detector before the rest."""
    shipped = load_release().manifest
    release.manifest["data"] = shipped["data"]
    is_classifier = "classifier" in release.manifest["roles"]
    return with_shipped(release, ["detector"] if is_classifier else shipped["roles"])


def skipped(what: str, error: Exception) -> dict[str, Any]:
    """What a release says in place of a build that cannot express a layer."""
    logging.getLogger(__name__).warning("%s is skipped: %s", what, error)
    return {"skipped": str(error)}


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
    manifest = {key: value for key, value in release.manifest.items() if key not in LEFT_BEHIND}
    write_release(destination, manifest | {"models": models}, {n: release.files[n] for n in names})
    for name in replaced - set(names):
        (destination / name).unlink()


def _is_intact(folder: Path) -> bool:
    try:
        load_release(folder)
    except InputError:
        return False
    return True
