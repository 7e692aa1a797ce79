"""The full-integer LiteRT build, written with LiteRT's own schema."""

from bisect import bisect_left
from importlib.util import find_spec
from typing import Any

import flatbuffers
import numpy as np
from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter

from beatforge.analysis.stream.detector import WINDOW
from beatforge.analysis.stream.episodes import HISTORY
from beatforge.pipeline.export.integer_graph import Graph, Step, Tensor, lower
from beatforge.runners import sequence, timing

PRIME = 97  # no layer is this wide, so its multiples show which axes follow the length
SIGNED = 128  # ONNX Runtime's activations are unsigned, and LiteRT's are not
TYPES = {np.dtype(np.int8): schema.TensorType.INT8, np.dtype(np.int32): schema.TensorType.INT32}
VERSIONS = {"CONV_2D": 3, "ADD": 2, "CONCATENATION": 2, "GATHER": 2}  # the first with int8

LENGTHS = {  # of the input, until it is resized
    "detector": WINDOW,
    "delineator": 1,
    "ventricular": HISTORY,
    "timing": 2 * timing.MARGIN + 1,
    **dict.fromkeys(("classifier", "rhythm", "strip"), 2 * sequence.MARGIN + 1),
}

ARENAS = range(4000, 2_000_000, 100)  # bytes
OPERATORS = {code: name for name, code in vars(schema.BuiltinOperator).items() if name.isupper()}


def to_litert(int8_onnx: bytes, length: int) -> bytes:
    """One int8 input of `length` samples or beats, which can be resized, and one int8 output."""
    return _Writer(lower(int8_onnx, PRIME * length)).write()


class _Writer:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.tensors: list[Any] = []
        self.buffers = [schema.BufferT()]  # the first is empty by convention
        self.operators: list[Any] = []
        self.names: list[str] = []  # of the kinds of operator
        self.made: dict[Tensor, int] = {}
        picked = [step.output for step in graph.steps if step.kind == "pick"]
        self.input = max(picked, key=lambda tensor: tensor.scale)
        self.made[self.input] = self.source = self._activation(graph.input_shape, self.input)

    def write(self) -> bytes:
        for step in self.graph.steps:
            self.made[step.output] = getattr(self, f"_{step.kind}")(step)
        output = self._view(self.graph.steps[-1].output, self.graph.output_shape)
        self.tensors[self.source].name, self.tensors[output].name = "input", "output"
        body = schema.SubGraphT(self.tensors, [self.source], [output], self.operators, "main")
        codes = [(getattr(schema.BuiltinOperator, n), VERSIONS.get(n, 1)) for n in self.names]
        kinds = [schema.OperatorCodeT(code, None, version, code) for code, version in codes]
        builder = flatbuffers.Builder()
        model = schema.ModelT(3, kinds, [body], "beatforge", self.buffers)
        builder.Finish(model.Pack(builder), b"TFL3")
        return bytes(builder.Output())

    def _pick(self, step: Step) -> int:
        width = int(np.prod(self.graph.input_shape[2:]))
        picked = self._reshape(self.source, (1, *step.shape[:2], width), self.input)
        if not np.array_equal(step.columns, np.arange(width)):
            inputs = [picked, self._constant(step.columns.astype(np.int32))]
            options = schema.GatherOptionsT(axis=3)
            picked = self._operator("GATHER", inputs, (1, *step.shape), self.input, options)
        return self._rescale(picked, step.shape, self.input, step.output)

    def _convolve(self, step: Step) -> int:
        inputs = [
            *self._inputs(step),
            self._constant(step.weights[:, None], step.weight_scales),
            self._constant(step.biases, step.weight_scales * step.inputs[0].scale),
        ]
        same = schema.Padding.SAME
        options = schema.Conv2DOptionsT(same, step.stride, 1, dilationWFactor=step.dilation)
        return self._operator("CONV_2D", inputs, (1, *step.shape), step.output, options)

    def _add(self, step: Step) -> int:
        options = schema.AddOptionsT()
        return self._operator("ADD", self._inputs(step), (1, *step.shape), step.output, options)

    def _join(self, step: Step) -> int:
        parts = zip(self._inputs(step), step.input_shapes, step.inputs, strict=True)
        inputs = [self._rescale(*part, step.output) for part in parts]
        options = schema.ConcatenationOptionsT(axis=3)
        return self._operator("CONCATENATION", inputs, (1, *step.shape), step.output, options)

    def _inputs(self, step: Step) -> list[int]:
        pairs = zip(step.inputs, step.input_shapes, strict=True)
        return [self._view(tensor, (1, *shape)) for tensor, shape in pairs]

    def _view(self, tensor: Tensor, shape: tuple[int, ...]) -> int:
        if tensor.constant is None:
            return self._reshape(self.made[tensor], shape, tensor)
        signed = (tensor.constant.astype(int) - SIGNED).astype(np.int8).reshape(shape)
        return self._constant(signed, np.ravel(tensor.scale), int(tensor.zero) - SIGNED)

    def _reshape(self, index: int, shape: tuple[int, ...], like: Tensor) -> int:
        if self.tensors[index].shapeSignature == _signature(shape):
            return index
        target = self._constant(np.array(_signature(shape), np.int32))
        return self._operator("RESHAPE", [index, target], shape, like)

    def _rescale(self, index: int, shape: tuple[int, ...], old: Tensor, new: Tensor) -> int:
        if (old.scale, old.zero) == (new.scale, new.zero):
            return index
        return self._operator("QUANTIZE", [index], (1, *shape), new)

    def _operator(
        self,
        name: str,
        inputs: list[int],
        shape: tuple[int, ...],
        like: Tensor,
        options: Any = None,
    ) -> int:
        if name not in self.names:
            self.names.append(name)
        kind = getattr(schema.BuiltinOptions, type(options).__name__[:-1]) if options else 0
        code, output = self.names.index(name), self._activation(shape, like)
        self.operators.append(schema.OperatorT(code, inputs, [output], kind, options))
        return output

    def _activation(self, shape: tuple[int, ...], like: Tensor) -> int:
        tensor = schema.TensorT([size // PRIME if size % PRIME == 0 else size for size in shape])
        tensor.type, tensor.shapeSignature = schema.TensorType.INT8, _signature(shape)
        tensor.quantization = _quantization([like.scale], like.zero - SIGNED)
        self.tensors.append(tensor)
        return len(self.tensors) - 1

    def _constant(self, values: np.ndarray, scales: Any = None, zero: int = 0) -> int:
        tensor = schema.TensorT(list(values.shape), TYPES[values.dtype], len(self.buffers))
        tensor.quantization = None if scales is None else _quantization(scales, zero)
        self.buffers.append(schema.BufferT(np.frombuffer(values.tobytes(), np.uint8)))
        self.tensors.append(tensor)
        return len(self.tensors) - 1


def _signature(shape: tuple[int, ...]) -> list[int]:
    return [-1 if size % PRIME == 0 else size for size in shape]


def _quantization(scales: Any, zero: int) -> Any:
    return schema.QuantizationParametersT(scale=list(scales), zeroPoint=[zero] * len(scales))


def describe_litert(flatbuffer: bytes) -> dict[str, Any]:
    """The file's operators and tensors; and its arena, if tflite-micro is installed."""
    model = Interpreter(model_content=flatbuffer)
    codes = schema.ModelT.InitFromPackedBuf(flatbuffer).operatorCodes
    facts: dict[str, Any] = {"operators": sorted(OPERATORS[each.builtinCode] for each in codes)}
    for tensor in (*model.get_input_details(), *model.get_output_details()):
        scale, zero = tensor["quantization"]
        facts[tensor["name"]] = {"shape": tensor["shape"].tolist(), "scale": scale, "zero": zero}
    if find_spec("tflite_micro"):
        fits = bisect_left(ARENAS, True, key=lambda size: _starts(flatbuffer, size))
        facts["micro_arena_bytes"] = ARENAS[fits] if fits < len(ARENAS) else None
    return facts


def start_micro(flatbuffer: bytes, arena_bytes: int) -> Any:
    from tflite_micro import runtime

    return runtime.Interpreter.from_bytes(flatbuffer, [], arena_bytes)


def _starts(flatbuffer: bytes, arena_bytes: int) -> bool:
    try:
        start_micro(flatbuffer, arena_bytes)
    except RuntimeError:
        return False
    return True
