"""From integer steps to the tables that firmware/src/network.c runs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from beatforge.pipeline.export.integer_graph import Step, Tensor, UnsupportedError

SIDE_BY_SIDE = 4  # outputs that the convolution sums at once


@dataclass
class Program:
    tables: list[str] = field(default_factory=list)
    arena: int = 0  # bytes
    patch: int = 1  # the most values that one output of a convolution reads

    def table(self, kind: str, name: str, values: Iterable[Any]) -> str:
        self.tables.append(c_array(kind, name, values))
        return name


def c_array(kind: str, name: str, values: Iterable[Any]) -> str:
    return f"static const {kind} {name}[] = {{{', '.join(map(c_value, values))}}};"


def c_value(value: Any) -> str:
    return f"{np.float32(value)!s}f" if isinstance(value, float | np.floating) else str(value)


def compile_steps(name: str, steps: list[Step], wanted: int | None = None) -> Program:
    """With `wanted`, only what leads to that position of the output is computed.

    A tensor that no step makes lies at the start of the arena.
    """
    program, rows = Program(), []
    offsets, program.arena = _allocate(steps)
    for index, (step, needed) in enumerate(zip(steps, _needed(steps, wanted), strict=True)):
        for fields in _rows(step, f"{name}_{index}", offsets, program):
            fields |= {"out_zero": step.output.zero} | ({} if step.kind == "pick" else needed)
            rows.append("\n{" + ", ".join(f".{k}={c_value(v)}" for k, v in fields.items()) + "}")
    program.table("step", name, rows)
    return program


def _rows(
    step: Step, name: str, offsets: dict[Tensor, int], program: Program
) -> list[dict[str, Any]]:
    out = offsets[step.output]
    if step.kind == "pick":
        row = {"kind": "PICK", "out": out, "outputs": step.output.size, "scale": step.output.scale}
        if len(step.columns) > 1:
            row["columns"] = program.table("uint16_t", f"{name}_columns", step.columns)
        return [row]
    if step.shape[0] > 1 or any(each.constant is not None for each in step.inputs):
        raise UnsupportedError("it has a layer that adds a constant, or spans several rows")

    def reading(first: int, other: int, ratios: Any, part: str = "") -> dict[str, Any]:
        shift = 30 - int(np.ceil(np.log2(np.max(ratios))))
        multipliers = np.rint(np.multiply(ratios, 2.0**shift)).astype(int)
        return {
            "in": offsets[step.inputs[first]],
            "in_zero": step.inputs[first].zero,
            "other": offsets[step.inputs[other]],
            "other_zero": step.inputs[other].zero,
            "width": step.input_shapes[first][1],
            "channels": step.input_shapes[first][2],
            "outputs": step.shape[2],
            "shift": shift,
            "multipliers": program.table("int32_t", f"{name}_multipliers{part}", multipliers),
        }

    ratios = [each.scale / step.output.scale for each in step.inputs]
    if step.kind == "add":
        return [{"kind": "ADD", "out": out} | reading(0, 1, ratios)]
    if step.kind == "join":  # a sum with nothing, for each part
        starts = out + np.cumsum([0, *(shape[2] for shape in step.input_shapes)])
        return [
            {"kind": "ADD", "out": starts[i]} | reading(i, i, [ratio, 0], f"_{i}")
            for i, ratio in enumerate(ratios)
        ]
    weights = step.weights.reshape(len(step.weights), -1)
    weights = np.pad(weights, ((0, -len(weights) % SIDE_BY_SIDE), (0, 0)))
    grouped = weights.reshape(-1, SIDE_BY_SIDE, weights.shape[1]).transpose(0, 2, 1)
    program.patch = max(program.patch, weights.shape[1])
    row = {
        "kind": "CONVOLVE",
        "out": out,
        "kernel": step.weights.shape[1],
        **{key: getattr(step, key) for key in ("stride", "dilation", "padding")},
        "weights": program.table("int8_t", f"{name}_weights", grouped.ravel()),
        "biases": program.table("int32_t", f"{name}_biases", step.biases),
    }
    return [row | reading(0, 0, ratios[0] * step.weight_scales.astype(float))]


def _allocate(steps: list[Step]) -> tuple[dict[Tensor, int], int]:
    """Each tensor takes the first place that is free for as long as it is read."""
    last_read = {tensor: index for index, step in enumerate(steps) for tensor in step.inputs}
    offsets = dict.fromkeys(steps[0].inputs, 0)
    for index, step in enumerate(steps):
        start = 0
        for tensor in sorted(offsets, key=offsets.__getitem__):
            if last_read.get(tensor, 0) >= index and start + step.output.size > offsets[tensor]:
                start = max(start, offsets[tensor] + tensor.size)
        offsets[step.output] = start
    return offsets, max(offset + tensor.size for tensor, offset in offsets.items())


def _needed(steps: list[Step], wanted: int | None) -> list[dict[str, int]]:
    """For each step, evenly spaced positions that cover all that later steps read of it."""
    read = {t: np.zeros(t.size, bool) for step in steps for t in (step.output, *step.inputs)}
    last = read[steps[-1].output].reshape(steps[-1].shape[1], -1)
    last[slice(None) if wanted is None else wanted] = True
    spans = []
    for step in reversed(steps):
        places = np.flatnonzero(read[step.output].reshape(step.shape[1], -1).any(axis=1))
        every = max(int(np.gcd.reduce(np.diff(places))), 1)
        spans.append({"first": places[0], "every": every, "count": np.ptp(places) // every + 1})
        kernel = step.weights.shape[1] if step.kind == "convolve" else 1
        taps = places[:, None] * step.stride + np.arange(kernel) * step.dilation - step.padding
        for tensor, (_, width, _) in zip(step.inputs, step.input_shapes, strict=True):
            read[tensor].reshape(width, -1)[taps.clip(0, width - 1)] = True
    return spans[::-1]
