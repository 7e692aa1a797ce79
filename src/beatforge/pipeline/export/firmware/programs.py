"""From integer steps to the tables that firmware/src/networks.c runs."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from beatforge.pipeline.export.firmware.layers import BLOCK, KINDS, Layer, layers_of
from beatforge.pipeline.export.firmware.tables import c_array, c_value
from beatforge.pipeline.export.firmware.tracks import lay_tracks
from beatforge.pipeline.export.steps import Step, Tensor, UnsupportedError

PIECE_EFFORT = 8000  # multiplications between two points at which it may return to the caller
LARGEST = 2**16 - 1  # of an offset
LAYER_BYTES, TRACK_BYTES, INPUT_BYTES = 40, 16, 16  # of the structures, on a 32-bit processor


@dataclass(frozen=True)
class Program:
    name: str
    text: str
    layers: list[Layer]
    positions: list[int]  # that each layer computes in one run
    flash: int  # bytes
    arena: int
    memory: int = 0


def compile_window(name: str, steps: list[Step], unread: int = 0) -> Program:
    """A network that is run over a window, but for the first `unread` values of its output."""
    picks = [step for step in steps if step.kind == "pick"]
    rest = [step for step in steps if step.kind != "pick"]
    offsets, arena = _allocate(picks + rest)
    tables, inputs = [], []
    for index, step in enumerate(picks):
        columns = f"{name}_columns{index}" if is_selective(step) else "NULL"
        tables += [c_array("uint16_t", columns, step.columns)] if columns != "NULL" else []
        tensor = step.output
        inputs.append((columns, 1 / tensor.scale, tensor.size, offsets[tensor], tensor.zero))
    tables.append(c_array("input", f"{name}_inputs", inputs))
    layers = [layer for step in rest for layer in layers_of(step)]
    firsts = _first_positions(rest, unread)
    positions = [each.step.shape[1] - firsts[each.step.output] for each in layers]
    head = f"{name}_inputs", f"{name}_layers", "NULL", len(inputs), len(layers), 0
    text = _text(name, tables, layers, offsets, firsts, head, positions)
    listed = sum(len(step.columns) for step in picks if is_selective(step))
    flash = _flash(layers) + INPUT_BYTES * len(picks) + 2 * listed
    return Program(name, text, layers, positions, flash, _fits(arena))


def compile_along(name: str, steps: list[Step], memory: int, ahead: int) -> Program:
    """A network that is run for one beat at a time, with up to `ahead` after it.

    What it keeps lies from `memory` on.
    """
    tracks = lay_tracks(steps, ahead)
    layers = [layer for step in steps for layer in layers_of(step)]
    positions = [1 + tracks[each.step.output].positions for each in layers]
    tables = [c_array("track", f"{name}_tracks", map(tuple, tracks.values()))]
    head = "NULL", f"{name}_layers", f"{name}_tracks", 0, len(layers), memory
    places = {tensor: index for index, tensor in enumerate(tracks)}
    text = _text(name, tables, layers, places, {}, head, positions)
    last = [*tracks.values()][-1]
    kept = _fits(memory + last.kept + (1 + last.depth) * last.size) - memory
    flash = _flash(layers) + TRACK_BYTES * len(tracks)
    arena = _fits(last.live + last.positions * last.size)
    return Program(name, text, layers, positions, flash, arena, kept)


def is_selective(pick: Step) -> bool:
    """Whether it takes anything but the first values of the input, in their order."""
    return not np.array_equal(pick.columns, np.arange(len(pick.columns)))


def kernel_limits(programs: Iterable[Program]) -> dict[str, int]:
    """What firmware/src/layers.c must be compiled for."""
    layers = [layer for each in programs for layer in each.layers]
    return {
        "PATCH": max(BLOCK, *(each.patch for each in layers)),
        "TAPS": max(2, *(each.kernel for each in layers)),
        "SUMS": max(each.outputs + -each.outputs % BLOCK for each in layers),
        "BY_CHANNEL": int(any(each.kind not in KINDS[:2] for each in layers)),
    }


def _flash(layers: list[Layer]) -> int:
    return sum(LAYER_BYTES + len(each.weights) + each.factors.nbytes for each in layers)


def _text(
    name: str,
    tables: list[str],
    layers: list[Layer],
    places: dict[Tensor, int],
    firsts: dict[Tensor, int],
    head: tuple[Any, ...],
    positions: list[int],
) -> str:
    rows = []
    for index, layer in enumerate(layers):
        step, weights = layer.step, f"{name}_weights{index}" if len(layer.weights) else "NULL"
        if max(step.stride, step.dilation, step.padding) > 255:
            raise UnsupportedError("it has a convolution that reaches too far")
        tables += [c_array("uint8_t IN_WORDS", weights, layer.weights)] if weights != "NULL" else []
        tables.append(c_array("int16_t", f"{name}_factors{index}", layer.factors))
        width = step.input_shapes[layer.first][1]
        where = [places[each] for each in layer.tensors]
        first = firsts.get(step.output, 0)
        sizes = layer.channels, layer.outputs, layer.column, step.shape[2]
        span = width, first, step.shape[1], layer.kernel
        zeros = [each.zero for each in layer.tensors]
        spreads = step.input_shapes[layer.other][1] < width
        taps = step.stride, step.dilation, step.padding, layer.shift, int(spreads)
        factors, kind = f"{name}_factors{index}", layer.kind.upper()
        rows.append((weights, factors, *where, *sizes, *span, *zeros, *taps, kind))
    efforts = np.repeat([each.effort for each in layers], positions).tolist()
    tail = _pieces(efforts), layers[-1].step.output.scale, f"{_checksum(layers)}u"
    network = f"static const network {name} = {c_value(head + tail)};"
    return "\n".join([*tables, c_array("layer", f"{name}_layers", rows), network])


def _first_positions(steps: list[Step], unread: int) -> dict[Tensor, int]:
    """Of each step's output, the first that the network's is made from."""
    skipped, firsts = {steps[-1].output: unread}, {}  # in values, since a tensor may be reshaped
    for step in reversed(steps):
        firsts[step.output] = skipped[step.output] // step.shape[2]
        earliest = max(firsts[step.output] * step.stride - step.padding, 0)
        for tensor, shape in zip(step.inputs, step.input_shapes, strict=True):
            unread = earliest * shape[2] if shape[1] > 1 else 0  # one position may serve all
            skipped[tensor] = min(unread, skipped.get(tensor, tensor.size))
    return firsts


def _pieces(efforts: list[int]) -> int:
    pieces, done = 0, PIECE_EFFORT
    for effort in efforts:
        pieces, done = (pieces + 1, effort) if done >= PIECE_EFFORT else (pieces, done + effort)
    return pieces


def _checksum(layers: list[Layer]) -> int:
    parts = [(each.on_pattern(), each.weights, each.factors.view(np.uint16)) for each in layers]
    values = np.concatenate([part for own in parts for part in own]).tolist()
    return reduce(lambda total, value: (31 * total + value) % 2**32, values, 0)


def _allocate(steps: list[Step]) -> tuple[dict[Tensor, int], int]:
    """Each tensor takes the first place that is free for as long as it is read."""
    last_read = {tensor: index for index, step in enumerate(steps) for tensor in step.inputs}
    offsets: dict[Tensor, int] = {}
    for index, step in enumerate(steps):
        start = 0
        for tensor in sorted(offsets, key=offsets.__getitem__):
            if last_read.get(tensor, 0) >= index and start + step.output.size > offsets[tensor]:
                start = max(start, offsets[tensor] + tensor.size)
        offsets[step.output] = start
    return offsets, max(offset + tensor.size for tensor, offset in offsets.items())


def _fits(size: int) -> int:
    if size > LARGEST:
        raise UnsupportedError("it needs over 64 KB for its tensors")
    return size
