"""The `build_litert` and `build_firmware` rules. Each writes files and what a release says of them.

A model with a layer that a build cannot express is left out of it, with the reason.
"""

import logging
from pathlib import Path
from typing import Any

from beatforge.analysis.sequence import MARGIN
from beatforge.analysis.stream.tracker import WINDOW
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config import ClassifierModel, Params
from beatforge.pipeline.data.records import load_record
from beatforge.pipeline.evaluation.builds import score_builds
from beatforge.pipeline.evaluation.streams import score_streams
from beatforge.pipeline.evaluation.tables import write_metrics
from beatforge.pipeline.export.firmware.source import generate_library, qvat_k
from beatforge.pipeline.export.integer_graph import UnsupportedError
from beatforge.pipeline.export.litert import to_litert
from beatforge.pipeline.export.release import describe_file, join_exports

LENGTHS = {"detector": WINDOW, "classifier": 2 * MARGIN + 1, "delineator": 1}  # until resized
LIBRARY = "c"

log = logging.getLogger(__name__)


def build_litert(params: Params, exports: list[Path], data: Path, out: Path) -> None:
    release, entries = join_exports(params, exports), {}
    for role, name in params.release.roles.items():
        builds, file = release.manifest["models"][name]["builds"], f"{name}.int8.tflite"
        try:
            if not builds:
                raise UnsupportedError("it has no network")
            release.files[file] = to_litert(release.files[builds["int8"]["file"]], LENGTHS[role])
        except UnsupportedError as error:
            entries[name] = _skipped(f"the LiteRT build of {name}", error)
            continue
        write_atomically(out / file, release.files[file])
        builds["litert"] = describe_file(file, release.files[file])
        entries[name] = {"build": builds["litert"]}
    scores = score_builds(release, params, data)
    write_metrics(
        out,
        {name: entries[name] | {"scores": scores[name]} for name in entries},
        params.data.simulated,
    )


def build_firmware(params: Params, exports: list[Path], data: Path, out: Path) -> None:
    release = join_exports(params, exports)
    try:
        files = {f"{LIBRARY}/{name}": text for name, text in generate_library(release).items()}
    except UnsupportedError as error:
        write_metrics(out, {"firmware": _skipped("the C library", error)}, params.data.simulated)
        return
    for name, content in files.items():
        write_atomically(out / name, content)
    model = params.models[str(params.release.classifier)]
    assert isinstance(model, ClassifierModel)
    records = [load_record(data, "mitdb", name) for name in params.data.records("mitdb", "test")]
    emulated_s = params.evaluation.firmware.emulated_s
    entry = {
        "files": [describe_file(*each) for each in files.items()],
        "scores": score_streams(
            release, model, records, out / LIBRARY, qvat_k(release), emulated_s
        ),
    }
    write_metrics(out, {"firmware": entry}, params.data.simulated)


def _skipped(what: str, error: UnsupportedError) -> dict[str, Any]:
    log.warning("%s is skipped: %s", what, error)
    return {"skipped": str(error)}
