"""What differs between the kinds of network, one module for each `recipe` of params.yaml.

A recipe holds `Examples` (a dataset), `objective(model)` (the loss) and `describe(model)` (what a
release says of the network's input and output, and the settings of its runner in `analysis`).
"""

import importlib
from types import ModuleType

from beatforge.pipeline.config import NeuralModel


def recipe_of(model: NeuralModel) -> ModuleType:
    return importlib.import_module(f"{__name__}.{model.recipe}")
