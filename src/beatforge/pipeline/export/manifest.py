"""Describing and writing a release."""

import hashlib
import logging
from importlib.metadata import version
from pathlib import Path
from typing import Any

from beatforge.analysis.release import FORMAT, MANIFEST, Release, load_release
from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config.catalogue import DATABASES, LICENCE, PHYSIONET_CREDIT
from beatforge.pipeline.config.data import Data


def describe_release(roles: dict[str, str], models: dict[str, Any], data: Data) -> dict[str, Any]:
    """A manifest. It holds no date and no path, so the same run gives the same bytes."""
    sources = {
        name: {"version": DATABASES[name].version, "credit": DATABASES[name].credit}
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


def describe_file(name: str, content: bytes) -> dict[str, Any]:
    return {"file": name, "sha256": hashlib.sha256(content).hexdigest(), "bytes": len(content)}


def join_exports(roles: dict[str, str], data: Data, exports: list[Path]) -> Release:
    """One release, in memory, of several models' own."""
    each = list(map(load_release, exports))
    models = {name: model for one in each for name, model in one.manifest["models"].items()}
    roles = {role: name for role, name in roles.items() if name in models}
    files = {name: content for one in each for name, content in one.files.items()}
    return Release(exports[0], describe_release(roles, models, data), files)


def skipped(what: str, error: Exception) -> dict[str, Any]:
    """What a release says in place of a build that cannot express a layer."""
    logging.getLogger(__name__).warning("%s is skipped: %s", what, error)
    return {"skipped": str(error)}
