"""The `release` rule."""

from pathlib import Path

from beatforge.analysis.release import Release
from beatforge.pipeline.config.params import Params
from beatforge.pipeline.export.firmware.streams import checked_library
from beatforge.pipeline.export.manifest import describe_file, join_exports, write_documented
from beatforge.pipeline.export.vectors import make_vectors
from beatforge.pipeline.results.documents import describe
from beatforge.pipeline.results.tables import read_scores
from beatforge.pipeline.training.attempt import WEIGHTS


def release(
    params: Params,
    small: str | None,
    exports: dict[str, Path],
    evaluations: dict[str, Path],
    trainings: dict[str, Path],
    built: Path,
    out: Path,
) -> None:
    """Join the exports, and add their edge builds, scores and documents.

    `small` names an entry of `releases`, if it is not the main one. `built` holds the edge builds.
    """
    litert, firmware = built / "litert", built / "firmware"
    roles = (params.releases[small] if small else params.release).roles
    joined = join_exports(roles, params.data, exports)
    if small:
        joined.manifest.update(name=small, budget=params.releases[small].budget.limits)
    models, files = joined.manifest["models"], joined.files
    for name, folder in evaluations.items():
        models[name]["scores"] = read_scores(folder)
    for name, folder in trainings.items():
        add_weights(joined, name, folder)
    for name, entry in read_scores(litert).items():
        models[name]["build_scores"] = entry["scores"]
        if build := entry.get("build"):
            models[name]["builds"]["litert"] = build
            files[build["file"]] = (litert / build["file"]).read_bytes()
    library = read_scores(firmware)
    if "files" in library["firmware"]:
        files |= checked_library(joined, library["firmware"], firmware)
    joined.manifest.update(library, params=params.model_dump(mode="json"))
    write_documented(out, joined, describe(joined.manifest) | make_vectors(joined))


def add_weights(release: Release, name: str, training: Path) -> None:
    """To fine-tune from. An export that fell back on its starting weights holds those already."""
    builds = release.manifest["models"][name]["builds"]
    if builds and "weights" not in builds:
        release.files[file := f"{name}.safetensors"] = (training / WEIGHTS).read_bytes()
        builds["weights"] = describe_file(file, release.files[file])
