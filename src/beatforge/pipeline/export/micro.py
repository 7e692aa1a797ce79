"""What a LiteRT file needs, and running it under TensorFlow Lite Micro."""

from bisect import bisect_left
from importlib.util import find_spec
from typing import Any

from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter

ARENAS = range(4000, 2_000_000, 100)  # bytes
OPERATORS = {code: name for name, code in vars(schema.BuiltinOperator).items() if name.isupper()}


def describe_litert(flatbuffer: bytes) -> dict[str, Any]:
    """The arena is left out unless tflite-micro is installed, which has wheels for few systems."""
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
