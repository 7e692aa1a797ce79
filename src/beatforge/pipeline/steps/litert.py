"""The `build_litert` rule: the LiteRT files, and the scores of every runtime."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from beatforge.analysis.release import ROLES, Release
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.export.integer_graph import UnsupportedError
from beatforge.pipeline.export.litert import LENGTHS, describe_litert, to_litert
from beatforge.pipeline.export.manifest import describe_file, join_exports, skipped
from beatforge.pipeline.export.runtimes import RUNTIMES
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.tables import write_metrics
from beatforge.pipeline.systems import part
from beatforge.pipeline.tasks import Task, load_task


def build_litert(
    roles: dict[str, str], lists: Data, start_s: float, exports: list[Path], data: Path, out: Path
) -> None:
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
    write_metrics(
        out,
        {name: entries[name] | {"scores": scores[name]} for name in entries},
        lists.simulated,
    )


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
