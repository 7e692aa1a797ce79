"""Where a network along the beats keeps its tensors, so that a beat costs only what it changes."""

from math import gcd
from typing import NamedTuple

from beatforge.pipeline.export.integer_graph import lower
from beatforge.pipeline.export.steps import Step, Tensor, UnsupportedError

LENGTH = 97  # beats; no layer is this wide, so the axis of the beats stands out


class Track(NamedTuple):
    """As in firmware/src/networks.c."""

    size: int
    reach: int
    kept: int
    depth: int
    live: int
    every: int
    first: int
    last: int

    @property
    def positions(self) -> int:
        return len(range(self.first, self.last + 1, self.every))


def split_at_code(onnx: bytes) -> tuple[list[Step], list[Step]]:
    """The steps that make a code of each beat alone, and those that compare the codes."""
    steps = lower(onnx, LENGTH).steps
    along = [s.shape[1] == LENGTH and s.kernel > 1 for s in steps]
    split = [*along[:-1], True].index(True)
    later = {tensor for step in steps[split:] for tensor in step.inputs}
    shapes = [shape for step in steps[split:] for shape in (step.shape, *step.input_shapes)]
    if (
        any(step.output in later for step in steps[: split - 1])
        or any(step.kind == "pick" for step in steps[split:])
        or any(shape[1] != LENGTH for shape in shapes)
    ):
        raise UnsupportedError("it has a network that does not pass each beat through one code")
    return lower(onnx, 1).steps[:split], steps[split:]


def lay_tracks(steps: list[Step], ahead: int) -> dict[Tensor, Track]:
    """The layout of each tensor in memory, with the code's first."""
    code = steps[0].inputs[0]
    reach, depth = {code: 0}, {code: 1}
    for step in steps:
        reach[step.output] = max(reach[each] for each in step.inputs) + max(map(abs, _taps(step)))
        depth[step.output] = 1
        for each in step.inputs:
            depth[each] = max(depth[each], reach[step.output] + step.padding - reach[each] + 1)

    needed: dict[Tensor, set[int]] = {each: set() for each in reach} | {steps[-1].output: {0}}
    live = {code: range(1, ahead + 1)}
    for step in reversed(steps):
        own = reach[step.output]
        live[step.output] = _grid({at for at in needed[step.output] if -own < at <= ahead + own})
        for each in step.inputs:
            needed[each] |= {at + tap for at in live[step.output] for tap in _taps(step)}

    tracks, kept, used = {}, 0, 0
    for each, own in reach.items():
        size, grid = each.size // LENGTH, live[each]
        ends = grid.start, grid.stop - 1
        tracks[each] = Track(size, own, kept, depth[each], used, grid.step, *ends)
        kept, used = kept + (1 + depth[each]) * size, used + len(grid) * size
    return tracks


def _taps(step: Step) -> list[int]:
    return [index * step.dilation - step.padding for index in range(step.kernel)]


def _grid(positions: set[int]) -> range:
    """The coarsest evenly spaced range that covers `positions`."""
    if not positions:
        return range(0)
    first = min(positions)
    return range(first, max(positions) + 1, gcd(*(each - first for each in positions)) or 1)
