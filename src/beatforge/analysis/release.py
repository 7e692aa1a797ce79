"""Loading a release: a folder of exported models and the manifest that describes them."""

import hashlib
import json
import os
from collections.abc import Callable, Collection, Iterable
from copy import deepcopy
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any

from beatforge.analysis.models import Models, make_runner
from beatforge.errors import InputError
from beatforge.runners import SYSTEMS
from beatforge.runners.runtime import Network, load_network

FORMAT = 1
MANIFEST = "manifest.json"
SHIPPED = Path(__file__).parents[1] / "pretrained"
ROLES = tuple(field.name for field in fields(Models))
PREDICTOR = "predictor"  # the role of a model of a user's recordings or episodes
BUILT_ON = {"rhythm": {"classifier", "timing"}, "strip": {"classifier", "timing", "rhythm"}}


@dataclass(frozen=True)
class Release:
    folder: Path
    manifest: dict[str, Any]
    files: dict[str, bytes]  # by name, as they were when their hashes were checked

    def models(self, roles: Collection[str] = ROLES) -> Models:
        """The detector, and those of `roles` that it has with all that they are built on."""
        present = {"detector", *self.manifest["roles"]} & {"detector", *roles}
        ready = sorted(role for role in present if BUILT_ON.get(role, set()) <= present)
        return Models(**{role: self.runner(role) for role in ready})

    def runner(
        self, role: str, build: str = "int8", load: Callable[[bytes], Network] = load_network
    ) -> Any:
        """The model that fills `role`, ready to call. `load` may bring another runtime."""
        model = self.entry(role)
        if model["recipe"] not in SYSTEMS:
            raise InputError(f"the {role} in {self.folder} needs a newer beatforge; upgrade it")
        networks = [load(self.build(role, build))] if model["builds"] else []
        try:
            return make_runner(role, model, *networks)
        except TypeError as error:
            raise InputError(f"the {role} in {self.folder} has damaged settings: {error}") from None

    def entry(self, role: str) -> dict[str, Any]:
        """What the manifest says of the model that fills `role`."""
        if role not in self.manifest["roles"]:
            hint = "; it is for `beatforge predict`" * (PREDICTOR in self.manifest["roles"])
            raise InputError(f"the release in {self.folder} has no {role}{hint}")
        return self.manifest["models"][self.manifest["roles"][role]]

    def build(self, role: str, name: str = "int8") -> bytes:
        """One file of the model that fills `role`."""
        return self.files[self.entry(role)["builds"][name]["file"]]


def load_release(folder: str | os.PathLike | None = None) -> Release:
    """Read a release and verify its hashes. `None` means the one that ships with the package."""
    path = SHIPPED if folder is None else Path(folder)
    manifest, files = _shipped() if folder is None else _read(path)
    return Release(path, dict(manifest), dict(files))


def with_shipped(release: Release, roles: Iterable[str]) -> Release:
    """With the int8 build of the shipped model for each of `roles` that it lacks."""
    shipped, manifest, files = load_release(), deepcopy(release.manifest), dict(release.files)
    for role in (role for role in roles if role not in manifest["roles"]):
        name, entry = f"shipped-{role}", deepcopy(shipped.entry(role))
        entry["builds"] = {"int8": entry["builds"]["int8"] | {"file": f"{name}.int8.onnx"}}
        manifest["roles"][role], manifest["models"][name] = name, entry
        files[f"{name}.int8.onnx"] = shipped.build(role)
    return Release(release.folder, manifest, files)


@cache
def _shipped() -> tuple[dict[str, Any], dict[str, bytes]]:
    """The shipped release, read once: checking its hashes is slow beside a short analysis."""
    return _read(SHIPPED)


def _read(path: Path) -> tuple[dict[str, Any], dict[str, bytes]]:
    if not (path / MANIFEST).is_file():
        raise InputError(f"{path} is not a release: it has no {MANIFEST}")
    try:
        manifest = json.loads((path / MANIFEST).read_bytes())
        newer = manifest["format"] > FORMAT
        hashes = {} if newer else _listed_hashes(manifest)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path / MANIFEST} is damaged ({error!r}); fetch it again") from None
    if newer:
        known = f"this beatforge reads up to {FORMAT}; upgrade it"
        raise InputError(f"{path} has release format {manifest['format']}, and {known}")
    return manifest, {name: _verified(path / name, hashes[name]) for name in hashes}


def _listed_hashes(manifest: dict[str, Any]) -> dict[str, str]:
    """The hash of each listed file. Raises KeyError for any absent key that running needs."""
    models, _ = manifest["models"], manifest["simulated"]
    for role, name in manifest["roles"].items():
        needed = {"recipe", "settings", *(("labels", "calibration") * (role == "classifier"))}
        if absent := needed - set(models[name]):
            raise KeyError(*absent)
        if models[name]["builds"] and "int8" not in models[name]["builds"]:
            raise KeyError("int8")
    builds = [build for model in models.values() for build in model["builds"].values()]
    builds += manifest.get("firmware", {}).get("files", []) + manifest.get("documents", [])
    return {build["file"]: build["sha256"] for build in builds}


def _verified(path: Path, sha256: str) -> bytes:
    if not path.is_file():
        raise InputError(f"{path} is missing from its release; fetch the release again")
    content = path.read_bytes()
    if hashlib.sha256(content).hexdigest() != sha256:
        raise InputError(f"{path} does not match its hash in {MANIFEST}; fetch the release again")
    return content
