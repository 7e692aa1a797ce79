"""From a trained network to ONNX, in floats and in int8."""

import io
import logging
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import nn

from beatforge.pipeline.export.onnx_operators import ACTIVATIONS, MOVES, REDUCTIONS
from beatforge.runners.runtime import load_network, quiet_onnxruntime

quiet_onnxruntime()
from onnxruntime import quantization  # noqa: E402
from onnxruntime.quantization.registry import QDQRegistry, QLinearOpsRegistry  # noqa: E402

OPSET = 18
GELU_OPSET = 20  # the first in which GELU is one operator, and so one step
INPUT, OUTPUT = "input", "output"
QUANTIZED = {*QLinearOpsRegistry, *QDQRegistry, *ACTIVATIONS, *REDUCTIONS}
IDLE = {*MOVES, "Shape", "Cast", "Gather", "Concat", "Expand", "Split", "Pad", "QuantizeLinear"}


class _Batches(quantization.CalibrationDataReader):
    def __init__(self, examples: np.ndarray) -> None:
        self.batches = iter(np.array_split(examples, -(-len(examples) // 16)))

    def get_next(self) -> dict[str, np.ndarray] | None:
        return next(({INPUT: batch} for batch in self.batches), None)


def to_float(
    network: nn.Module, examples: np.ndarray, axes: list[str | int], opset: int = OPSET
) -> bytes:
    """Export with every named one of `axes` free, and prove it on another batch size and length."""
    free = {index: name for index, name in enumerate(axes) if isinstance(name, str)}
    buffer = io.BytesIO()
    with _quiet():
        torch.onnx.export(
            network,
            (torch.from_numpy(examples[:2]),),
            buffer,  # type: ignore[arg-type]
            input_names=[INPUT],
            output_names=[OUTPUT],
            dynamic_axes={INPUT: free},
            opset_version=opset,
            dynamo=False,  # the newer exporter takes 20 minutes over an LSTM of free length
        )
    exported = _with_stated_padding(onnx.load_from_string(buffer.getvalue())).SerializeToString()

    other = np.tile(examples[:3], [2 if axis in free else 1 for axis in range(examples.ndim)])
    with torch.no_grad():
        expected = network(torch.from_numpy(other)).numpy()
    np.testing.assert_allclose(load_network(exported)(other), expected, atol=0.01, rtol=0.01)
    return exported


def _with_stated_padding(model: onnx.ModelProto) -> onnx.ModelProto:
    """Spell out `padding="same"`, which ONNX Runtime refuses beside a dilation."""
    sizes = {each.name: each.dims[2:] for each in model.graph.initializer}
    for node in (node for node in model.graph.node if node.op_type == "Conv"):
        options = {each.name: each for each in node.attribute}
        if "auto_pad" in options and options["auto_pad"].s == b"SAME_UPPER":
            slack = np.subtract(sizes[node.input[1]], 1) * options["dilations"].ints
            pads = np.r_[slack // 2, slack - slack // 2].tolist()
            options["auto_pad"].CopyFrom(helper.make_attribute("pads", pads))
    return model


def to_int8(exported: bytes, examples: np.ndarray) -> bytes:
    """Quantize to integers throughout, calibrated on `examples`; with an LSTM, its weights only."""
    model = onnx.load_from_string(exported)
    if any(node.op_type == "LSTM" for node in model.graph.node):
        return _with_short_names(_with_int8_lstm_weights(model)).SerializeToString()
    with tempfile.TemporaryDirectory() as folder, _quiet():
        out = Path(folder, "int8.onnx")
        quantization.quantize_static(
            model,
            out,
            _Batches(examples),
            op_types_to_quantize=sorted(QUANTIZED),
            per_channel=True,
            reduce_range=True,  # x86 processors without VNNI overflow on weights of all 8 bits
            activation_type=quantization.QuantType.QUInt8,
        )
        return _with_short_names(onnx.load(out)).SerializeToString()


def left_in_floats(int8_onnx: bytes) -> list[str]:
    """The operators that compute on the signal, and are not held between two int8 tensors."""
    graph = onnx.load_from_string(int8_onnx).graph
    varying, stored, found = {INPUT}, set[str](), set[str]()
    for node in graph.node:
        own = varying.intersection(node.input)
        if own and node.op_type != "Shape":
            varying.update(node.output)
        if node.op_type == "DequantizeLinear" or (node.op_type in IDLE and own <= stored):
            stored.update(node.output)
        elif own and node.op_type not in IDLE and not (own <= stored and node.op_type in QUANTIZED):
            found.add(node.op_type)
    return sorted(found)


def _with_int8_lstm_weights(model: onnx.ModelProto) -> onnx.ModelProto:
    """Quantize only the LSTM's weights: in a quantized input a P wave is a few steps high."""
    graph = model.graph
    tensors = {tensor.name: tensor for tensor in graph.initializer}
    for name in [each for node in graph.node if node.op_type == "LSTM" for each in node.input[1:3]]:
        weights = numpy_helper.to_array(tensors[name])  # by direction, gate and input
        scale = np.abs(weights).max(axis=(0, 2)) / 127 + np.finfo(np.float32).tiny
        stored = {f"{name}_int8": np.rint(weights / scale[:, None]).astype(np.int8)}
        stored[f"{name}_scale"] = scale
        graph.initializer.remove(tensors[name])
        graph.initializer.extend(numpy_helper.from_array(a, key) for key, a in stored.items())
        graph.node.insert(0, helper.make_node("DequantizeLinear", list(stored), [name], axis=1))
    return model


def _with_short_names(model: onnx.ModelProto) -> onnx.ModelProto:
    """Shorten the quantizer's names, which would be a third of a small model's file."""
    graph, names = model.graph, {"": ""}
    names |= {each.name: each.name for each in (*graph.input, *graph.output)}

    def short(name: str) -> str:
        return names.setdefault(name, f"t{len(names):x}")

    for tensor in graph.initializer:
        tensor.name = short(tensor.name)
    for node in graph.node:
        node.name = ""
        node.input[:], node.output[:] = list(map(short, node.input)), list(map(short, node.output))
    del graph.value_info[:]
    return model


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence the exporters' warnings about features that these networks do not use."""
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(logging.NOTSET)
