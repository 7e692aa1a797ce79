"""The `build_litert` rule: the LiteRT files, and the scores of every runtime."""

from pathlib import Path

from beatforge.analysis.stream.spotter import WINDOW
from beatforge.analysis.stream.watches import HISTORY
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.export.integer_graph import UnsupportedError
from beatforge.pipeline.export.litert import to_litert
from beatforge.pipeline.export.manifest import describe_file, join_exports, skipped
from beatforge.pipeline.export.micro import describe_litert
from beatforge.pipeline.results.tables import write_metrics
from beatforge.pipeline.steps.litert.runtime_scores import score_builds
from beatforge.runners import sequence, timing

LENGTHS = {  # of the input, until it is resized
    "detector": WINDOW,
    "delineator": 1,
    "ventricular": HISTORY,
    "timing": 2 * timing.MARGIN + 1,
    **dict.fromkeys(("classifier", "rhythm", "strip"), 2 * sequence.MARGIN + 1),
}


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
