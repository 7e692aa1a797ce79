"""A network's ONNX builds, as its recipe describes it."""

import numpy as np
from torch import nn

from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.export.onnx_builds import to_float, to_int8
from beatforge.pipeline.systems import part
from beatforge.pipeline.training.examples import Examples

CALIBRATION_EXAMPLES = 256


def calibration_inputs(examples: Examples) -> np.ndarray:
    return np.stack([examples[index]["input"] for index in range(CALIBRATION_EXAMPLES)])


def onnx_builds(network: nn.Module, model: NeuralModel, inputs: np.ndarray) -> dict[str, bytes]:
    axes = part(model.recipe, "recipe").describe(model)["input"]["shape"]
    in_floats = to_float(network, inputs, axes)
    return {"float": in_floats, "int8": to_int8(in_floats, inputs)}
