"""What the C library will cost on a Cortex-M4, and how the studies of a release share its budget.

The constants were fitted to the emulator, and a test holds them to it.
"""

import json
from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple

from beatforge.analysis.release import Release
from beatforge.analysis.stream.detector import AHEAD, LAG, SLACK, WINDOW
from beatforge.analysis.stream.front_end import HOP
from beatforge.pipeline.config.budgets import Budget, Cost, Prices, SharedBudget
from beatforge.pipeline.config.studies import read_winner
from beatforge.pipeline.export.firmware.layers import BLOCK, KINDS
from beatforge.pipeline.export.firmware.programs import Program, compile_along, compile_window
from beatforge.pipeline.export.firmware.tracks import split_at_code
from beatforge.pipeline.export.integer_graph import lower
from beatforge.runners.heatmap import FRAME, FS, REFRACTORY_S

# All that is no network, at 360 Hz: code, filters and libm; the stream and the deepest stack.
FLASH_BYTES, RAM_BYTES, INSTRUCTIONS_PER_S = 23_210, 12_490, 680_000

REFRACTORY = REFRACTORY_S * FS
MAX_DUE = int((HOP + SLACK) / REFRACTORY) + 1  # beats in one hop
MOST_AHEAD = MAX_DUE + AHEAD - 1  # beats that follow the one that is being settled
OLDEST = WINDOW - LAG - HOP - SLACK  # place of a new beat
FIRST_FRAME = int(OLDEST - REFRACTORY) // FRAME - 3  # an earlier mark cannot displace one
HOPS_PER_S = FS / HOP
BEATS_PER_S = 110 / 60  # a fast heart, since most of the classifier's work goes by the beat
# Instructions for each, at one position of a layer. They were fitted to the emulator.
INPUT, OUTPUT, PRODUCT = 8.8, 19.5, 1.53
BY_CHANNEL = 33  # for each tap of each channel, in a layer that is no convolution and no sum

# The library for windows, without its network. Instructions are for each second, and each lead's,
# and for each sample of a window; a window that is divided by its level is gone over twice.
WINDOWS_FLASH_BYTES, WINDOWS_RAM_BYTES = 10_000, 750
PENDING = 64  # more samples than its resampler spans at the lowest rate
RESAMPLING, PREPARING, PREPARING_TWICE = (500_000, 80_000), 90, 1.5


class Footprint(NamedTuple):
    """Of one model."""

    flash_bytes: int
    arena_bytes: int  # all networks share the arena, and the stack for these two
    patch: int
    sums: int
    kept_bytes: int
    instructions_per_s: float
    base: tuple[int, int, int] = (FLASH_BYTES, RAM_BYTES, INSTRUCTIONS_PER_S)  # of its library


def library_cost(models: Iterable[Footprint]) -> Cost:
    flash, arenas, patches, sums, kept, instructions, (base, *_) = zip(*models, strict=True)
    shared = max(arenas) + 2 * max(patches) + 4 * max(sums)
    return Cost(
        round((base[0] + sum(flash)) / 1000, 2),
        round((base[1] + shared + sum(kept)) / 1000, 2),
        round((base[2] + sum(instructions)) / 1e6, 3),
    )


def detector_program(int8_onnx: bytes) -> Program:
    return compile_window("detector", lower(int8_onnx, WINDOW).steps, 2 * FIRST_FRAME)


def footprint(role: str, int8_onnx: bytes) -> Footprint:
    if role == "detector":
        program = detector_program(int8_onnx)
        return Footprint(*_sizes(program), 0, HOPS_PER_S * _instructions(program))
    encoding, relating = split_at_code(int8_onnx)
    encoder = compile_window(role, encoding)
    along, usual = (compile_along(role, relating, 0, n) for n in (MOST_AHEAD, AHEAD))
    codes = (MOST_AHEAD + 1) * encoding[-1].output.size
    encoded = BEATS_PER_S + AHEAD * HOPS_PER_S
    instructions = encoded * _instructions(encoder) + BEATS_PER_S * _instructions(usual)
    return Footprint(*_sizes(encoder, along), along.memory + codes, instructions)


def window_floats(leads: int, size: int, scale: str) -> int:
    """Those that the library for windows keeps of the signal."""
    return (leads + 2 + (scale == "moving")) * size + PENDING * (leads + 1)


def windows_base(settings: dict[str, Any]) -> tuple[int, int, int]:
    """The library for windows without its network, at 360 Hz. `settings` are as in a release."""
    leads, size = max(len(settings["leads"]), 1), settings["size"]
    preparing = leads * size * PREPARING * (1 if settings["scale"] == "mv" else PREPARING_TWICE)
    instructions = RESAMPLING[0] + leads * RESAMPLING[1] + preparing * FS / settings["hop"]
    ram = WINDOWS_RAM_BYTES + 4 * window_floats(leads, size, settings["scale"])
    return WINDOWS_FLASH_BYTES, ram, round(instructions)


def window_footprint(settings: dict[str, Any], program: Program) -> Footprint:
    (flash, _, patch, sums), taps = _sizes(program), max(each.kernel for each in program.layers)
    instructions = _instructions(program) * FS / settings["hop"]
    return Footprint(
        flash, program.arena, patch, sums, 4 * taps, instructions, windows_base(settings)
    )


def predicted_cost(release: Release) -> Cost:
    """The predicted cost of the release's library without `AF` and `VF`."""
    return library_cost(footprint(role, release.build(role)) for role in ("detector", "classifier"))


def arena_bytes(programs: Iterable[Program], lent: int = WINDOW) -> int:
    """The size of the shared arena, which between runs also holds `lent` floats."""
    return max(4 * lent, *(each.arena for each in programs))


def _sizes(*programs: Program) -> tuple[int, int, int, int]:
    layers = [layer for each in programs for layer in each.layers]
    flash, arena = sum(each.flash for each in programs), arena_bytes(programs)
    return flash, arena, max(each.patch for each in layers), max(each.outputs for each in layers)


def _instructions(program: Program) -> float:
    total = 0.0
    for layer, positions in zip(program.layers, program.positions, strict=True):
        products = layer.patch * (layer.outputs + -layer.outputs % BLOCK)
        total += positions * (INPUT * layer.patch + OUTPUT * layer.outputs + PRODUCT * products)
        if layer.kind not in KINDS[:2]:
            total += positions * BY_CHANNEL * layer.kernel * layer.channels
    return total


class Design(NamedTuple):
    settings: dict[str, Any]
    footprint: Footprint


Designs = dict[str, list[Design]]  # by role


def smallest(designs: Designs, budget: Budget) -> dict[str, Design]:
    """The design for each role with which the tightest limit has the most to spare."""

    def tightness(chosen: tuple[Design, ...]) -> list[float]:
        return sorted(budget.shares(library_cost(d.footprint for d in chosen)), reverse=True)

    return dict(zip(designs, min(product(*designs.values()), key=tightness), strict=True))


def priced(shared: SharedBudget, role: str, share: float) -> Prices:
    """The limits of one study, and the library's cost with each of its designs.

    The other role has an earlier study's winner, or else its smallest design. The study may fill
    `share` of what the budget leaves above its own smallest.
    """
    designs = {
        name: [Design(settings, Footprint(*sizes)) for settings, sizes in each]
        for name, each in json.loads(shared.designs.read_bytes()).items()
    }
    for name, study in shared.earlier.items():
        winner = read_winner(study)
        designs[name] = [each for each in designs[name] if each.settings == winner]
    least = smallest(designs, shared.budget)

    def cost(design: Design) -> Cost:
        return library_cost(each.footprint for each in (least | {role: design}).values())

    floor = cost(least[role])._asdict()
    limits = shared.budget.limits.items()
    own = Budget(**{n: round(floor[n] + share * (limit - floor[n]), 3) for n, limit in limits})
    costs = [(each.settings, cost(each)) for each in designs[role]]
    return Prices(own, sorted(costs, key=lambda each: -sum(own.shares(each[1]))))
