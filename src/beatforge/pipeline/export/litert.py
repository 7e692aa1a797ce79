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
from beatforge.pipeline.export.integer_graph import lower
from beatforge.pipeline.export.steps import Graph, Step, Tensor, UnsupportedError
from beatforge.runners import sequence, timing

PRIME = 97  # no layer is this wide, so its multiples show which axes follow the length
SIGNED = 128  # ONNX Runtime's activations are unsigned, and LiteRT's are not
TYPES = {np.dtype(np.int8): schema.TensorType.INT8, np.dtype(np.int32): schema.TensorType.INT32}
VERSIONS = {  # the first with int8
    **dict.fromkeys(("CONV_2D", "DEPTHWISE_CONV_2D"), 3),
    **dict.fromkeys(("ADD", "MUL", "CONCATENATION", "GATHER", "PAD", "PADV2"), 2),
    **dict.fromkeys(("MEAN", "REDUCE_MAX", "AVERAGE_POOL_2D", "MAX_POOL_2D"), 2),
}

LENGTHS = {  # of the input, until it is resized
    "detector": WINDOW,
    "delineator": 1,
    "ventricular": HISTORY,
    "timing": 2 * timing.MARGIN + 1,
    **dict.fromkeys(("classifier", "rhythm", "strip"), 2 * sequence.MARGIN + 1),
}

ARENAS = range(4000, 2_000_000, 100)  # bytes
OPERATORS = {code: name for name, code in vars(schema.BuiltinOperator).items() if name.isupper()}


def to_litert(int8_onnx: bytes, length: int | None = None) -> bytes:
    """One int8 input and one int8 output. An input of `length` samples or beats can be resized."""
    return _Writer(lower(int8_onnx, length and PRIME * length), bool(length)).write()


class _Writer:
    def __init__(self, graph: Graph, can_resize: bool) -> None:
        self.graph, self.can_resize = graph, can_resize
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
        width = int(np.prod(self.graph.input_shape)) // step.shape[1]
        picked = self._reshape(self.source, (1, *step.shape[:2], width), self.input)
        if not np.array_equal(step.columns, np.arange(width)):
            inputs = [picked, self._constant(step.columns.astype(np.int32))]
            options = schema.GatherOptionsT(axis=3)
            picked = self._operator("GATHER", inputs, (1, *step.shape), self.input, options)
        return self._rescale(picked, step.shape, self.input, step.output)

    def _convolve(self, step: Step) -> int:
        source, padding = self._padded(step)
        weights = self._constant(step.weights[:, None], step.weight_scales)
        options = schema.Conv2DOptionsT(padding, step.stride, 1, dilationWFactor=step.dilation)
        inputs = [source, weights, self._biases(step)]
        return self._operator("CONV_2D", inputs, (1, *step.shape), step.output, options)

    def _depthwise(self, step: Step) -> int:
        source, padding = self._padded(step)
        weights = self._constant(step.weights.T[None], step.weight_scales)
        self.tensors[weights].quantization.quantizedDimension = 3
        options = schema.DepthwiseConv2DOptionsT(padding, step.stride, 1, 1, 0, step.dilation)
        inputs = [source, weights, self._biases(step)]
        return self._operator("DEPTHWISE_CONV_2D", inputs, (1, *step.shape), step.output, options)

    def _mean(self, step: Step) -> int:
        return self._pooled(step, "MEAN", "AVERAGE_POOL_2D")

    def _max(self, step: Step) -> int:
        return self._pooled(step, "REDUCE_MAX", "MAX_POOL_2D")

    def _pooled(self, step: Step, of_all: str, of_some: str) -> int:
        """Only a mean of all can change the scale, and it needs that: its values are small."""
        like = step.inputs[0]
        if step.kernel == step.input_shapes[0][1] and not step.padding:
            inputs = [*self._inputs(step), self._constant(np.array([1, 2], np.int32))]
            name, options = of_all, schema.ReducerOptionsT(keepDims=True)
            like = step.output if step.kind == "mean" else like
        else:
            source, padding = self._padded(step)
            name, inputs = of_some, [source]
            options = schema.Pool2DOptionsT(padding, step.stride, 1, step.kernel, 1)
        pooled = self._operator(name, inputs, (1, *step.shape), like, options)
        return self._rescale(pooled, step.shape, like, step.output)

    def _table(self, step: Step) -> int:
        """Any activation, exactly: the bytes become indices into a table."""
        shape, signed = (1, *step.shape), (step.weights - SIGNED).astype(np.int8)
        places = self._operator("CAST", self._inputs(step), shape, None)
        inputs = [places, self._constant(np.array([SIGNED], np.int32))]
        places = self._operator("ADD", inputs, shape, None, schema.AddOptionsT())
        table = self._constant(signed, [step.output.scale], step.output.zero - SIGNED)
        return self._operator(
            "GATHER", [table, places], shape, step.output, schema.GatherOptionsT()
        )

    def _multiply(self, step: Step) -> int:
        options = schema.MulOptionsT()
        return self._operator("MUL", self._inputs(step), (1, *step.shape), step.output, options)

    def _biases(self, step: Step) -> int:
        return self._constant(step.biases, step.weight_scales * step.inputs[0].scale)

    def _padded(self, step: Step) -> tuple[int, int]:
        """The input, and LiteRT's name for the step's padding. One that it lacks is added here."""
        (source,), (rows, width, channels) = self._inputs(step), step.input_shapes[0]
        keeps_length = step.shape[1] == -(-width // step.stride)
        if self.can_resize and width % PRIME == 0 and step.shape[1] % PRIME:
            raise UnsupportedError("it has a layer that is not padded to keep its length")
        if keeps_length and step.overhang - step.padding in (0, 1) and step.kind != "mean":
            return source, schema.Padding.SAME
        if step.padding or step.overhang:
            pads = np.array([[0, 0], [0, 0], [step.padding, step.overhang], [0, 0]], np.int32)
            name, inputs, like = "PAD", [source, self._constant(pads)], step.inputs[0]
            if step.kind == "max":
                lowest = self._constant(
                    np.array([-SIGNED], np.int8), [like.scale], like.zero - SIGNED
                )
                name, inputs = "PADV2", [*inputs, lowest]
            source = self._operator(name, inputs, (1, rows, width, channels), like)
            padded = self.tensors[source]
            padded.shape[2] += step.padding + step.overhang
            padded.shapeSignature[2] = padded.shape[2] if padded.shapeSignature[2] > 0 else -1
        return source, schema.Padding.VALID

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
        if self.tensors[index].shapeSignature == self._signature(shape):
            return index
        target = self._constant(np.array(self._signature(shape), np.int32))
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
        like: Tensor | None,
        options: Any = None,
    ) -> int:
        if name not in self.names:
            self.names.append(name)
        kind = getattr(schema.BuiltinOptions, type(options).__name__[:-1]) if options else 0
        code, output = self.names.index(name), self._activation(shape, like)
        self.operators.append(schema.OperatorT(code, inputs, [output], kind, options))
        return output

    def _activation(self, shape: tuple[int, ...], like: Tensor | None) -> int:
        """In int8 with the scale of `like`, or else plain int32."""
        signature = self._signature(shape)
        pairs = zip(shape, signature, strict=True)
        tensor = schema.TensorT([size // PRIME if free < 0 else size for size, free in pairs])
        tensor.type = schema.TensorType.INT8 if like else schema.TensorType.INT32
        tensor.shapeSignature = signature
        tensor.quantization = like and _quantization([like.scale], like.zero - SIGNED)
        self.tensors.append(tensor)
        return len(self.tensors) - 1

    def _signature(self, shape: tuple[int, ...]) -> list[int]:
        return [-1 if self.can_resize and size % PRIME == 0 else size for size in shape]

    def _constant(self, values: np.ndarray, scales: Any = None, zero: int = 0) -> int:
        tensor = schema.TensorT(list(values.shape), TYPES[values.dtype], len(self.buffers))
        tensor.quantization = None if scales is None else _quantization(scales, zero)
        self.buffers.append(schema.BufferT(np.frombuffer(values.tobytes(), np.uint8)))
        self.tensors.append(tensor)
        return len(self.tensors) - 1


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
