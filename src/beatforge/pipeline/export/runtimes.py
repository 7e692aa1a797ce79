"""Other runtimes behind the same plain function as ONNX Runtime."""

import sys
from collections.abc import Callable

import numpy as np

from beatforge.runners.runtime import Network, load_network


def load_openvino(onnx: bytes) -> Network:
    # Importing its converter, which is not needed, would send a usage report.
    sys.modules.setdefault("openvino.tools.ovc", None)  # type: ignore[arg-type]
    import openvino

    core = openvino.Core()
    options = {"INFERENCE_PRECISION_HINT": "f32", "INFERENCE_NUM_THREADS": 1}
    model = core.compile_model(core.read_model(onnx), "CPU", options)
    return lambda batch: model.create_infer_request().infer(batch)[0]


def load_litert(flatbuffer: bytes) -> Network:
    from ai_edge_litert.interpreter import Interpreter

    def run(batch: np.ndarray) -> np.ndarray:
        interpreter = Interpreter(model_content=flatbuffer)  # one cannot serve several threads
        (given,), (taken,) = interpreter.get_input_details(), interpreter.get_output_details()
        if -1 not in given["shape_signature"]:  # its leads come last
            batch = batch.reshape(batch.shape[1:]).T[None]
        interpreter.resize_tensor_input(given["index"], batch.shape, strict=True)
        interpreter.allocate_tensors()
        scale, zero = given["quantization"]
        stored = (np.rint(batch / scale) + zero).clip(-128, 127).astype(np.int8)
        interpreter.set_tensor(given["index"], stored)
        interpreter.invoke()
        scale, zero = taken["quantization"]
        return (interpreter.get_tensor(taken["index"]).astype(np.float32) - zero) * scale

    return lambda batch: np.concatenate([run(each[None]) for each in batch])


# The build that each runtime takes, and how it is loaded.
RUNTIMES: dict[str, tuple[str, Callable[[bytes], Network]]] = {
    "float": ("float", load_network),
    "int8": ("int8", load_network),
    "openvino": ("int8", load_openvino),
    "litert": ("litert", load_litert),
}
