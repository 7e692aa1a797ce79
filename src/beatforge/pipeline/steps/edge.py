"""The `build_litert`, `build_firmware` and `build_small` rules: edge builds, and their scores."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from beatforge.analysis.release import ROLES, Release
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.budgets import Budget, Cost, EdgeBuild
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.export.firmware.streams import build_library
from beatforge.pipeline.export.litert import LENGTHS, describe_litert, to_litert
from beatforge.pipeline.export.manifest import describe_file, join_exports, skipped
from beatforge.pipeline.export.runtimes import RUNTIMES
from beatforge.pipeline.export.steps import UnsupportedError
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.tables import read_scores, write_metrics
from beatforge.pipeline.systems import part
from beatforge.pipeline.tasks import Task, load_task


def build_litert(build: EdgeBuild, start_s: float, out: Path) -> None:
    roles, lists, exports, data = build
    release, entries = join_exports(roles, lists, exports), {}
    for role, name in roles.items():
        builds, file = release.manifest["models"][name]["builds"], f"{name}.int8.tflite"
        try:
            if not builds:
                raise UnsupportedError("it has no network")
            release.files[file] = to_litert(release.build(role), LENGTHS[role])
        except UnsupportedError as error:
            entries[name] = skipped(f"the LiteRT build of {name}", error)
            continue
        write_atomically(out / file, content := release.files[file])
        builds["litert"] = describe_file(file, content) | describe_litert(content)
        entries[name] = {"build": builds["litert"]}
    scores = score_builds(release, lists, start_s, data)
    scored = {name: each | {"scores": scores[name]} for name, each in entries.items()}
    write_metrics(out, scored, lists.simulated)


def score_builds(release: Release, lists: Data, start_s: float, data: Path) -> dict[str, Any]:
    """Test scores by model and runtime, each behind the other models in the same runtime."""
    roles, entries = release.manifest["roles"], release.manifest["models"]
    scores: dict[str, Any] = {name: {} for name in roles.values()}
    for runtime, (build, load) in track(RUNTIMES.items(), "runtime"):
        built = [role for role, name in roles.items() if build in entries[name]["builds"]]
        if built:
            own = {role: release.runner(role, build, load) for role in built if role in ROLES}
            models = replace(release.models(), **own)
            for role in built:
                task = _task_of(entries[roles[role]])
                scores[roles[role]][runtime] = task.runtime_scores(models, lists, start_s, data)
    return scores


def _task_of(entry: dict[str, Any]) -> Task:
    default = part(entry["recipe"], "settings").Settings.default_task
    return load_task(entry["params"].get("task", default))


def build_firmware(build: EdgeBuild, emulated_s: float, out: Path) -> None:
    roles, lists, exports, data = build
    entry = build_library(join_exports(roles, lists, exports), lists, emulated_s, data, out)
    write_metrics(out, {"firmware": entry}, lists.simulated)


def build_small(
    build: EdgeBuild, budget: Budget, start_s: float, emulated_s: float, out: Path
) -> None:
    build_firmware(build, emulated_s, out / "firmware")
    if budget.limits:
        check_budget(
            budget, read_scores(out / "firmware")["firmware"], f"releases.{out.name}.budget"
        )
    build_litert(build, start_s, out / "litert")


def check_budget(budget: Budget, library: dict, key: str) -> None:
    """Refuse a library over its budget, by the emulator's worst record or else the prediction."""
    if "skipped" in library:
        raise InputError(f"{key}: there is no C library to hold to it, as {library['skipped']}")
    if "predicted" not in library:
        raise InputError(f"{key}: only our own kernels keep to one, and {library['in_floats']}")
    board, cost, source = library["scores"]["cortex_m4"], Cost(**library["predicted"]), "predicted"
    if "skipped" not in board:
        sizes = board["flash_bytes"] / 1000, board["ram_bytes"] / 1000
        cost, source = Cost(*sizes, board["most_instructions_per_s"] / 1e6), "emulated"
    if over := budget.exceeded_by(cost):
        limits = " and ".join(over)
        raise InputError(f"{key}: the {source} library takes {cost}, which exceeds {limits}")
