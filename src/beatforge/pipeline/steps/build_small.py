"""The `build_small` rule: the edge builds of a small release, held to its budget."""

from pathlib import Path

from beatforge.errors import InputError
from beatforge.pipeline.config.budgets import Cost, SmallRelease
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.results.tables import read_scores
from beatforge.pipeline.steps.firmware import build_firmware
from beatforge.pipeline.steps.litert import build_litert


def build_small(
    release: SmallRelease,
    lists: Data,
    start_s: float,
    emulated_s: float,
    exports: list[Path],
    data: Path,
    out: Path,
) -> None:
    build_firmware(release.roles, lists, emulated_s, exports, data, out / "firmware")
    if release.budget.limits:
        _check(release, read_scores(out / "firmware")["firmware"], f"releases.{out.name}.budget")
    build_litert(release.roles, lists, start_s, exports, data, out / "litert")


def _check(release: SmallRelease, library: dict, key: str) -> None:
    """Refuse a library over its budget, by the emulator's worst record or else the prediction."""
    if "skipped" in library:
        raise InputError(f"{key}: there is no C library to hold to it, as {library['skipped']}")
    board, cost, source = library["scores"]["cortex_m4"], Cost(**library["predicted"]), "predicted"
    if "skipped" not in board:
        sizes = board["flash_bytes"] / 1000, board["ram_bytes"] / 1000
        cost, source = Cost(*sizes, board["most_instructions_per_s"] / 1e6), "emulated"
    if over := release.budget.exceeded_by(cost):
        raise InputError(
            f"{key}: the {source} library takes {cost}, which exceeds {' and '.join(over)}"
        )
