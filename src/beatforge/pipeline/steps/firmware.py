"""The `build_firmware` rule: the C library, and what a release says of it."""

from pathlib import Path

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.data.records import load_record
from beatforge.pipeline.export.firmware.costs import predicted_cost
from beatforge.pipeline.export.firmware.source import LIBRARY, generate_library, qvat_k
from beatforge.pipeline.export.firmware.streams import score_streams
from beatforge.pipeline.export.integer_graph import UnsupportedError
from beatforge.pipeline.export.manifest import describe_file, join_exports, skipped
from beatforge.pipeline.results.tables import write_metrics


def build_firmware(
    roles: dict[str, str],
    lists: Data,
    emulated_s: float,
    exports: list[Path],
    data: Path,
    out: Path,
) -> None:
    release = join_exports(roles, lists, exports)
    try:
        files = {f"{LIBRARY}/{name}": text for name, text in generate_library(release).items()}
    except UnsupportedError as error:
        write_metrics(out, {"firmware": skipped("the C library", error)}, lists.simulated)
        return
    for name, content in files.items():
        write_atomically(out / name, content)
    records, ventricular = (
        [load_record(data, database, name) for name in lists.records(database, "test")]
        for database in ("mitdb", "cudb")
    )
    entry = {
        "files": [describe_file(*each) for each in files.items()],
        "qvat_k": qvat_k(release),
        "predicted": predicted_cost(release)._asdict(),
        "scores": score_streams(
            release, records, ventricular, out / LIBRARY, qvat_k(release), emulated_s
        ),
    }
    write_metrics(out, {"firmware": entry}, lists.simulated)
