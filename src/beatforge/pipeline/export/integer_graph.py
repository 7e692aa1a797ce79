"""From an int8 ONNX model to integer steps.

Nothing is quantized a second time. Shape operators vanish: they are applied to arrays of indices,
and only an order that differs from the one in memory becomes a step.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper
from onnx.reference import ReferenceEvaluator

from beatforge.pipeline.export import operators
from beatforge.pipeline.export.onnx_operators import ELEMENTWISE, MOVES, RECURRENT
from beatforge.pipeline.export.operators import Pending, View, in_order, indices, real_values
from beatforge.pipeline.export.steps import Graph, Step, Tensor, UnsupportedError

BYTES = np.arange(256)


def lower(content: bytes, length: int | None = None) -> Graph:
    """The steps for a batch of one, with `length` samples or beats.

    Without a length the model's own shape holds, and (leads, samples) lie in memory by sample.
    """
    graph = onnx.load_from_string(content).graph
    if recurrent := [node.op_type for node in graph.node if node.op_type in RECURRENT]:
        raise UnsupportedError(f"it uses {recurrent[0]}")  # which may keep other layers in floats
    fixed = [axis.dim_value for axis in graph.input[0].type.tensor_type.shape.dim[1:]]
    shape = (1, length, *fixed[1:]) if length else (1, *fixed[::-1])
    values: dict[str, Any] = {each.name: numpy_helper.to_array(each) for each in graph.initializer}
    places = indices(shape)
    values[graph.input[0].name] = View(None, places if length else places[0].T[None])
    readers = {name: node for node in graph.node for name in node.input}
    steps: list[Step] = []
    for node in graph.node:
        inputs = [values[name] for name in node.input if name]
        if node.op_type != "QuantizeLinear" or isinstance(inputs[0], np.ndarray):
            values[node.output[0]] = _apply(node, inputs, steps)
            continue
        if isinstance(inputs[0], View) and not inputs[0].tensor:
            reader = readers.get(readers[node.output[0]].output[0], node)
            inputs[0] = _pick(inputs[0].places, length or 1, reader.op_type == "MatMul")
        values[node.output[0]] = _quantize(*inputs, steps=steps)
    result = values[graph.output[0].name]
    if not isinstance(result, View) or in_order(result) is not steps[-1].output:
        raise UnsupportedError("its output is not in integers")
    return Graph(shape, result.places.shape, steps)


def _apply(node: onnx.NodeProto, inputs: list[Any], steps: list[Step]) -> Any:
    kind, first = node.op_type, next(iter(inputs), None)
    # Weights that are only stored in int8 have no zero point, and are floats again from here.
    if kind == "DequantizeLinear" and isinstance(first, np.ndarray) and len(inputs) == 3:
        return View(Tensor(first.size, inputs[1], inputs[2], first), indices(first.shape))
    if all(isinstance(each, np.ndarray) for each in inputs):
        return _evaluate(node, inputs)
    if isinstance(first, View) and kind in ("DequantizeLinear", "Cast"):
        return first
    if isinstance(first, View | Pending) and kind in {"Shape", *MOVES}:
        moved = _evaluate(node, [first.places, *inputs[1:]])
        return moved if kind == "Shape" else first._replace(places=moved)
    is_known = all(isinstance(n, np.ndarray) or (isinstance(n, View) and n.tensor) for n in inputs)
    if is_known and kind in ELEMENTWISE and (table := _table(node, inputs, steps)):
        return table
    if is_known and kind in operators.BY_TYPE:
        options = {each.name: helper.get_attribute_value(each) for each in node.attribute}
        return operators.BY_TYPE[kind](inputs, options | {"kind": kind})
    raise UnsupportedError(f"it uses {kind}")


def _evaluate(node: onnx.NodeProto, inputs: list[np.ndarray]) -> np.ndarray:
    feeds = dict(zip(filter(None, node.input), inputs, strict=True))
    return np.asarray(ReferenceEvaluator(node).run(None, feeds)[0])  # type: ignore[index]


def _table(node: onnx.NodeProto, inputs: list[Any], steps: list[Step]) -> Pending | None:
    """Any function of one tensor and of single numbers, by its value for each byte."""
    varying = [n for n in inputs if isinstance(n, View) and n.tensor and n.tensor.constant is None]
    if len(varying) != 1 or not (tensor := varying[0].tensor):
        return None
    given = [
        tensor.scale * (BYTES - tensor.zero) if n is varying[0] else real_values(n) for n in inputs
    ]
    if sum(each.size for each in given) != len(BYTES) + len(given) - 1:
        return None
    results = _evaluate(node, [each.astype(np.float32) for each in given]).ravel()
    shape = next(step.shape for step in steps if step.output is tensor)
    return Pending(Step("table", [tensor], [shape], shape, weights=results), varying[0].places)


def _quantize(source: Any, scale: Any, zero: Any, *, steps: list[Step]) -> View:
    """A step is complete once the scale of its output is known."""
    if isinstance(source, View):
        assert source.tensor
        if (source.tensor.scale, source.tensor.zero) == (scale, zero):
            return source
        source = _table(helper.make_node("Identity", ["in"], ["out"]), [source], steps)
    step, size = source.step, int(np.prod(source.step.shape))
    if step.kind == "table":
        stored = np.rint(step.weights / scale).astype(int) + int(zero)
        step = replace(step, weights=stored.clip(0, 255))
    steps.append(step := replace(step, output=Tensor(size, float(scale), int(zero))))
    return View(step.output, source.places)


def _pick(index: np.ndarray, length: int, has_channels_last: bool) -> Pending:
    order = index if has_channels_last else np.moveaxis(index, 1, -1)
    rows = order.reshape(length, -1) if order.size % length == 0 else None
    if rows is None or np.ptp(np.diff(rows, axis=0, prepend=rows[:1]), axis=1).any():
        raise UnsupportedError("it mixes the rows of its input before the first layer")
    places = indices(order.shape)
    step = Step("pick", [], [], (1, *rows.shape), columns=rows[0])
    return Pending(step, places if has_channels_last else np.moveaxis(places, -1, 1))
