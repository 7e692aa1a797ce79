"""The integer step of each ONNX operator that has one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from beatforge.pipeline.export.onnx_operators import REDUCTIONS
from beatforge.pipeline.export.steps import Shape, Step, Tensor, UnsupportedError

Options = dict[str, Any]  # the node's attributes, and its `kind`

LARGEST_WEIGHT = 127


class View(NamedTuple):
    tensor: Tensor | None  # None for the input, which is in floats
    places: np.ndarray  # where in the tensor each element lies


class Pending(NamedTuple):
    """A step whose output has no scale yet."""

    step: Step
    places: np.ndarray


def indices(shape: tuple[int, ...]) -> np.ndarray:
    return np.arange(np.prod(shape), dtype=np.int32).reshape(shape)


def in_order(view: View) -> Tensor:
    if not view.tensor or not np.array_equal(view.places.ravel(), np.arange(view.tensor.size)):
        raise UnsupportedError("it reorders a tensor between two layers")
    return view.tensor


def real_values(constant: View | np.ndarray) -> np.ndarray:
    if isinstance(constant, np.ndarray):
        return constant
    assert constant.tensor
    return (_stored(constant).astype(int) - constant.tensor.zero) * constant.tensor.scale


def _is_constant(view: View | np.ndarray) -> bool:
    return isinstance(view, np.ndarray) or bool(view.tensor and view.tensor.constant is not None)


def _stored(view: View) -> np.ndarray:
    if not isinstance(view, View) or not view.tensor or view.tensor.constant is None:
        raise UnsupportedError("it has a layer whose weights are not int8 constants")
    return view.tensor.constant.ravel()[view.places]


def _channels_last(view: View) -> tuple[Tensor, Shape]:
    """Of (batch, channels, ..., width), which must lie in memory with its channels last."""
    moved = View(view.tensor, np.moveaxis(view.places, 1, -1))
    *_, width, channels = moved.places.shape
    shape = moved.places.size // (width * channels), width, channels
    if view.tensor and view.tensor.constant is not None:
        return replace(view.tensor, constant=_stored(moved)), shape
    return in_order(moved), shape


def _like(source: View, step: Step) -> Pending:
    """With the axes of `source`, whose channels come second."""
    leading = np.moveaxis(source.places, 1, -1).shape[:-2]
    return Pending(step, np.moveaxis(indices((*leading, *step.shape[1:])), -1, 1))


def _sliding(kind: Any, source: View, sizes: Sequence[int], options: Options) -> Step:
    tensor, (rows, width, channels) = _channels_last(source)
    pads = options.get("pads", [0] * 2 * len(sizes))
    stride, dilation = (options.get(name, [1])[-1] for name in ("strides", "dilations"))
    before, after = pads[len(sizes) - 1], pads[-1]
    is_flat = np.prod(sizes[:-1]) == np.prod(options.get("strides", [1])[:-1]) == 1
    if not is_flat or sum(pads) > before + after or options.get("ceil_mode"):
        raise UnsupportedError(f"it has a {options['kind']} in two dimensions, or with ceil_mode")
    positions = (width + before + after - dilation * (sizes[-1] - 1) - 1) // stride + 1
    taps = {"kernel": sizes[-1], "stride": stride, "dilation": dilation, "padding": before}
    return Step(kind, [tensor], [(rows, width, channels)], (rows, positions, channels), **taps)


def _with_weights(step: Step, kernels: np.ndarray, weights: View, biases: list[View]) -> Step:
    assert weights.tensor
    return replace(
        step,
        shape=(*step.shape[:2], len(kernels)),
        weights=kernels,
        weight_scales=np.broadcast_to(weights.tensor.scale, len(kernels)),
        biases=_stored(biases[0]) if biases else np.zeros(len(kernels), np.int32),
    )


def _convolve(inputs: list[View], options: Options) -> Pending:
    source, weights, *biases = inputs
    stored, groups = _stored(weights), options.get("group", 1)
    is_depthwise = 1 < groups == len(stored) and stored.shape[1] == 1
    step = _sliding("depthwise" if is_depthwise else "convolve", source, stored.shape[2:], options)
    kernels = stored.reshape(*stored.shape[:2], -1).transpose(0, 2, 1)
    if not is_depthwise:  # other groups are blocks of one convolution, with zeros between them
        block = np.ones((len(stored) // groups, 1, stored.shape[1]), np.int8)
        kernels = np.tile(kernels, groups) * np.kron(np.eye(groups, dtype=np.int8)[:, None], block)
    return _like(source, _with_weights(step, kernels, weights, biases))


def _linear(inputs: list[View], options: Options) -> Pending:
    """A convolution of one tap. Its weights follow the order in which its input lies."""
    source, weights, *biases = inputs
    matrix = _stored(weights) if options.get("transB") else _stored(weights).T
    rows = source.places.reshape(-1, matrix.shape[1])
    order = np.argsort(rows[0])
    tensor, shape = in_order(View(source.tensor, rows[:, order])), (1, *rows.shape)
    step = Step("convolve", [tensor], [shape], shape)
    step = _with_weights(step, matrix[:, None, order], weights, biases)
    return Pending(step, indices((*source.places.shape[:-1], len(matrix))))


def _pool(inputs: list[View], options: Options) -> Pending:
    kind = "max" if options["kind"] == "MaxPool" else "mean"
    step = _sliding(kind, inputs[0], options["kernel_shape"], options)
    is_padded = step.padding or step.overhang
    if step.dilation > 1 or (kind == "mean" and is_padded and not options.get("count_include_pad")):
        raise UnsupportedError(f"it has a {options['kind']} with dilation, or uncounted padding")
    return _like(inputs[0], step)


def _reduce(inputs: list[Any], options: Options) -> Pending:
    places = inputs[0].places
    axes = np.ravel(inputs[1] if inputs[1:] else options.get("axes", range(2, places.ndim)))
    kept = places.min(axis=tuple(axes), keepdims=bool(options.get("keepdims", 1)))
    moved = np.moveaxis(places, axes, range(len(axes))).reshape(-1, kept.size)
    tensor, shape = in_order(View(inputs[0].tensor, moved)), (1, len(moved), kept.size)
    kind: Any = "max" if "Max" in options["kind"] else "mean"
    step = Step(kind, [tensor], [shape], (1, 1, kept.size), kernel=len(moved))
    return Pending(step, indices(kept.shape))


def _combine(inputs: list[View], options: Options) -> Pending:
    kind: Any = {"Add": "add", "Mul": "multiply"}[options["kind"]]
    first, second = sorted(inputs, key=lambda each: (_is_constant(each), -np.size(each[1])))
    if _is_constant(second) and (affine := _affine(kind, first, real_values(second))):
        return affine
    if _are_rows(first) and _are_rows(second) and first.places.shape == second.places.shape:
        tensors, shape = [in_order(first), in_order(second)], first.places.shape
        return Pending(Step(kind, tensors, [shape, shape], shape), first.places)
    tensors, shapes = map(list, zip(*map(_channels_last, (first, second)), strict=True))
    if shapes[0][2] != shapes[1][2]:
        raise UnsupportedError(f"it has a {options['kind']} that spreads over the channels")
    return _like(first, Step(kind, tensors, shapes, shapes[0]))


def _are_rows(view: View) -> bool:
    """Whether it is (batch, rows, channels) and lies so in memory, as between Linear layers."""
    return view.places.ndim == 3 and np.array_equal(view.places, indices(view.places.shape))


def _affine(kind: str, source: View, constant: np.ndarray) -> Pending | None:
    """Adding a number to each channel, or multiplying by it, is a depthwise step of one tap."""
    assert source.tensor
    spread = np.empty(source.tensor.size)
    spread[source.places] = np.broadcast_to(constant, source.places.shape)
    rows = spread.reshape(-1, constant.size)
    is_vector = constant.size == max(constant.shape, default=1)
    if source.places.size != len(spread) or np.ptp(rows, axis=0).any() or not is_vector:
        return None
    factors = rows[0] if kind == "multiply" else np.ones(constant.size)
    addends = rows[0] * (kind == "add")
    scales = np.maximum(np.abs(factors), 1e-6).astype(np.float32) / LARGEST_WEIGHT
    step = Step("depthwise", [source.tensor], [(1, *rows.shape)], (1, *rows.shape))
    step = replace(
        step,
        weights=np.rint(factors / scales).astype(np.int8)[:, None, None],
        weight_scales=scales,
        biases=np.rint(addends / (scales * source.tensor.scale)).astype(np.int32),
    )
    return Pending(step, source.places)


def _join(inputs: list[View], options: Options) -> Pending:
    if options["axis"] % inputs[0].places.ndim != 1:
        raise UnsupportedError("it uses Concat along another axis than the channels")
    tensors, shapes = zip(*map(_channels_last, inputs), strict=True)
    shape = shapes[0][0], shapes[0][1], sum(each[2] for each in shapes)
    return _like(inputs[0], Step("join", list(tensors), list(shapes), shape))


BY_TYPE: dict[str, Callable[[list[Any], Options], Pending]] = {
    "Conv": _convolve,
    "Concat": _join,
    **dict.fromkeys(("Gemm", "MatMul"), _linear),
    **dict.fromkeys(("MaxPool", "AveragePool"), _pool),
    **dict.fromkeys(REDUCTIONS, _reduce),
    **dict.fromkeys(("Add", "Mul"), _combine),
}
