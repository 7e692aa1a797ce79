"""The `build_firmware` rule: the C library, and what a release says of it."""

from pathlib import Path

from beatforge.pipeline.config.data import Data
from beatforge.pipeline.export.firmware.streams import build_library
from beatforge.pipeline.export.manifest import join_exports
from beatforge.pipeline.results.tables import write_metrics


def build_firmware(
    roles: dict[str, str],
    lists: Data,
    emulated_s: float,
    exports: list[Path],
    data: Path,
    out: Path,
) -> None:
    entry = build_library(join_exports(roles, lists, exports), lists, emulated_s, data, out)
    write_metrics(out, {"firmware": entry}, lists.simulated)
