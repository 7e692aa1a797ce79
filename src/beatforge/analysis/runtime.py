"""ONNX Runtime behind a plain function."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

Network = Callable[[np.ndarray], np.ndarray]


@lru_cache(maxsize=8)
def load_network(onnx: bytes) -> Network:
    """Load a model with one input and one output, to run on one thread."""
    import onnxruntime  # slow to import

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # these networks are too small to gain from more
    options.log_severity_level = 3
    session = onnxruntime.InferenceSession(onnx, options, providers=["CPUExecutionProvider"])
    name = session.get_inputs()[0].name
    return lambda batch: session.run(None, {name: batch})[0]
