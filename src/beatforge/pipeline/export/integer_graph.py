"""An int8 ONNX model as a short list of integer steps, which the LiteRT and C builds both follow.

Nothing is quantized a second time. Shape operators vanish: they are applied to arrays of indices,
and only an order that differs from the one in memory becomes a step.
"""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import onnx
from onnx import helper, numpy_helper
from onnx.reference import ReferenceEvaluator

MOVES = {"Reshape", "Transpose", "Slice", "Squeeze", "Unsqueeze", "Flatten", "Identity"}

Shape = tuple[int, int, int]  # rows, width, channels; which is the order in memory


class UnsupportedError(Exception):
    """The network has a layer, or an arrangement of them, that has no integer step."""


@dataclass(frozen=True, eq=False)
class Tensor:
    """Its real values are `scale * (stored - zero)`."""

    size: int
    scale: Any
    zero: Any
    constant: np.ndarray | None = None


@dataclass(frozen=True)
class Step:
    """One of four kinds.

    `pick` quantizes some `columns` of each row of the input. `add` sums its inputs, and `join`
    sets their channels side by side. `convolve` runs along the width, with zeros beyond its ends.
    """

    kind: str
    inputs: list[Tensor]
    input_shapes: list[Shape]
    shape: Shape
    output: Tensor = field(default_factory=lambda: Tensor(0, 0, 0))
    columns: Any = None
    weights: Any = None  # outputs, kernel, channels
    weight_scales: Any = None
    biases: Any = None
    stride: int = 1
    dilation: int = 1
    padding: int = 0


@dataclass(frozen=True)
class Graph:
    input_shape: tuple[int, ...]
    output_shape: tuple[int, ...]
    steps: list[Step]


class View(NamedTuple):
    tensor: Tensor | None  # None for the input, which is in floats
    places: np.ndarray  # where in the tensor each element lies


def lower(content: bytes, length: int) -> Graph:
    """The steps for a batch of one, with `length` samples or beats."""
    graph = onnx.load_from_string(content).graph
    fixed = [axis.dim_value for axis in graph.input[0].type.tensor_type.shape.dim[2:]]
    shape = (1, length, *fixed)
    values: dict[str, Any] = {each.name: numpy_helper.to_array(each) for each in graph.initializer}
    values[graph.input[0].name] = View(None, _places(shape))
    steps: list[Step] = []
    for node in graph.node:
        inputs = [values[name] for name in node.input if name]
        if node.op_type == "QuantizeLinear" and not isinstance(inputs[0], np.ndarray):
            values[node.output[0]] = _quantize(*inputs, length=length, steps=steps)
        else:
            values[node.output[0]] = _apply(node, inputs)
    result = values[graph.output[0].name]
    if not isinstance(result, View) or _in_order(result) is not steps[-1].output:
        raise UnsupportedError("its output is not in integers")
    return Graph(shape, result.places.shape, steps)


def _apply(node: onnx.NodeProto, inputs: list[Any]) -> Any:
    kind, first = node.op_type, next(iter(inputs), None)
    # Weights that are only stored in int8 have no zero point, and are floats again from here.
    if kind == "DequantizeLinear" and isinstance(first, np.ndarray) and len(inputs) == 3:
        return View(Tensor(first.size, inputs[1], inputs[2], first), _places(first.shape))
    if all(isinstance(each, np.ndarray) for each in inputs):
        return _evaluate(node, inputs)
    if isinstance(first, View) and kind in ("DequantizeLinear", "Cast"):
        return first
    if isinstance(first, View) and kind in {"Shape", *MOVES}:
        moved = _evaluate(node, [first.places, *inputs[1:]])
        return moved if kind == "Shape" else View(first.tensor, moved)
    if all(isinstance(each, View) and each.tensor for each in inputs):
        options = {each.name: helper.get_attribute_value(each) for each in node.attribute}
        if kind == "Conv":
            return _convolve(*inputs, options=options)
        if kind == "Add" or (kind == "Concat" and options["axis"] == 1):
            return _combine("add" if kind == "Add" else "join", inputs)
    raise UnsupportedError(f"it uses {kind}")


def _evaluate(node: onnx.NodeProto, inputs: list[np.ndarray]) -> np.ndarray:
    feeds = dict(zip(filter(None, node.input), inputs, strict=True))
    return np.asarray(ReferenceEvaluator(node).run(None, feeds)[0])  # type: ignore[index]


def _convolve(
    source: View, weights: View, biases: View | None = None, *, options: dict[str, Any]
) -> tuple[Step, tuple[int, ...]]:
    tensor, shape = _channels_last(source)
    assert weights.tensor
    kernels = _values(weights)
    if kernels.ndim != 4 or kernels.shape[2] != 1 or options["group"] != 1:
        raise UnsupportedError("it has a convolution that is grouped, or not of height 1")
    stride, dilation, padding = options["strides"][1], options["dilations"][1], options["pads"][1]
    slack = dilation * (kernels.shape[3] - 1) + 1 - stride
    if shape[1] % stride or (padding, options["pads"][3]) != (slack // 2, slack - slack // 2):
        raise UnsupportedError("it has a convolution that is not padded to keep its length")
    width, outputs = shape[1] // stride, len(kernels)
    step = Step(
        "convolve",
        [tensor],
        [shape],
        (shape[0], width, outputs),
        weights=kernels[:, :, 0].transpose(0, 2, 1),
        weight_scales=np.broadcast_to(weights.tensor.scale, outputs),
        biases=_values(biases) if biases else np.zeros(outputs, np.int32),
        stride=stride,
        dilation=dilation,
        padding=padding,
    )
    return step, (*source.places.shape[::2], width, outputs)


def _combine(kind: str, sources: list[View]) -> tuple[Step, tuple[int, ...]]:
    tensors, shapes = zip(*map(_channels_last, sources), strict=True)
    channels = sum(each[2] for each in shapes) if kind == "join" else shapes[0][2]
    step = Step(kind, list(tensors), list(shapes), (shapes[0][0], shapes[0][1], channels))
    return step, (*sources[0].places.shape[::2], *step.shape[1:])


def _quantize(source: Any, scale: Any, zero: Any, *, length: int, steps: list[Step]) -> View:
    """A step is complete once the scale of its output is known."""
    if not isinstance(source, View):
        step, shape = source
    elif source.tensor:
        if (source.tensor.scale, source.tensor.zero) != (scale, zero):
            raise UnsupportedError("it rescales a tensor between two layers")
        return source
    else:
        step, shape = _pick(source.places, length)
    index = _places(shape)
    steps.append(replace(step, output=Tensor(index.size, float(scale), int(zero))))
    return View(steps[-1].output, index.transpose(0, 3, 1, 2) if index.ndim == 4 else index)


def _pick(index: np.ndarray, length: int) -> tuple[Step, tuple[int, ...]]:
    order = index.transpose(0, 2, 3, 1) if index.ndim == 4 else index
    rows = order.reshape(length, -1) if order.size % length == 0 else None
    if rows is None or np.ptp(np.diff(rows, axis=0, prepend=rows[:1]), axis=1).any():
        raise UnsupportedError("it mixes the rows of its input before the first layer")
    return Step("pick", [], [], (1, *rows.shape), columns=rows[0]), order.shape


def _channels_last(view: View) -> tuple[Tensor, Shape]:
    if view.places.ndim != 4:
        raise UnsupportedError("it has a layer whose input does not have four axes")
    moved = View(view.tensor, view.places.transpose(0, 2, 3, 1))
    batch, height, width, channels = moved.places.shape
    if view.tensor and view.tensor.constant is not None:
        return replace(view.tensor, constant=_values(moved)), (batch * height, width, channels)
    return _in_order(moved), (batch * height, width, channels)


def _in_order(view: View) -> Tensor:
    if not view.tensor or not np.array_equal(view.places.ravel(), np.arange(view.tensor.size)):
        raise UnsupportedError("it reorders a tensor between two layers")
    return view.tensor


def _values(view: View) -> np.ndarray:
    assert view.tensor
    assert view.tensor.constant is not None
    return view.tensor.constant.ravel()[view.places]


def _places(shape: tuple[int, ...]) -> np.ndarray:
    return np.arange(np.prod(shape), dtype=np.int32).reshape(shape)
