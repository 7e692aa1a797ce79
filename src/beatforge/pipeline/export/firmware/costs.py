"""What the C library will cost on a Cortex-M4, from the footprints of its models.

The constants were fitted to the emulator, and a test holds them to it.
"""

from collections.abc import Iterable
from typing import NamedTuple

from beatforge.pipeline.config.budgets import Cost

# All that is no network, at 360 Hz: code, filters and libm; the stream and the deepest stack.
FLASH_BYTES, RAM_BYTES, INSTRUCTIONS_PER_S = 21_360, 12_230, 680_000


class Footprint(NamedTuple):
    """Of one model."""

    flash_bytes: int
    arena_bytes: int  # all networks share the arena, and the stack for these two
    patch: int
    sums: int
    kept_bytes: int
    instructions_per_s: float


def library_cost(models: Iterable[Footprint]) -> Cost:
    flash, arenas, patches, sums, kept, instructions = zip(*models, strict=True)
    shared = max(arenas) + 2 * max(patches) + 4 * max(sums)
    return Cost(
        round((FLASH_BYTES + sum(flash)) / 1000, 2),
        round((RAM_BYTES + shared + sum(kept)) / 1000, 2),
        round((INSTRUCTIONS_PER_S + sum(instructions)) / 1e6, 3),
    )
