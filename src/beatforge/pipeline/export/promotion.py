"""Promoting a release into the package."""

from pathlib import Path

from beatforge.analysis.release import load_release
from beatforge.errors import InputError
from beatforge.pipeline.export.manifest import write_release

LEFT_BEHIND = ("params", "firmware", "documents")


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
