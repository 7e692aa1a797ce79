"""ONNX Runtime behind a plain function."""

import os
from collections.abc import Callable
from functools import lru_cache
from types import ModuleType

import numpy as np

Network = Callable[[np.ndarray], np.ndarray]


def quiet_onnxruntime() -> ModuleType:
    """Import ONNX Runtime, which is slow, with its telemetry off."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # read as it loads, before any call can stop it
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    return onnxruntime


@lru_cache(maxsize=8)
def load_network(onnx: bytes) -> Network:
    """Load a model with one input and one output, to run on one thread."""
    return _Session(onnx)


class _Session:
    def __init__(self, onnx: bytes) -> None:
        onnxruntime = quiet_onnxruntime()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1  # these networks are too small to gain from more
        options.log_severity_level = 3
        self.session = onnxruntime.InferenceSession(onnx, options, ["CPUExecutionProvider"])
        self.onnx, self.name = onnx, self.session.get_inputs()[0].name

    def __call__(self, batch: np.ndarray) -> np.ndarray:
        return self.session.run(None, {self.name: batch})[0]

    def __reduce__(self) -> tuple[Callable[[bytes], Network], tuple[bytes]]:
        """Another process, such as a loader's worker, opens its own session."""
        return load_network, (self.onnx,)
