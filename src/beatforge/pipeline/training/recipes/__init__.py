"""What differs between the kinds of network, one module for each `recipe` of params.yaml.

A recipe holds `Examples` (a dataset), `objective(model)` (the loss) and `describe(model)` (what a
release says of the network's input and output, and the settings of its runner in `analysis`).
"""

import importlib
from types import ModuleType

import torch
from safetensors import SafetensorError
from safetensors.torch import load
from torch import Tensor, nn

from beatforge.errors import InputError
from beatforge.pipeline.config import NeuralModel
from beatforge.pipeline.networks import build_network
from beatforge.pipeline.outside import starting_weights

LENGTHS = {"samples": 1024, "beats": 32}  # for the free axes of an input


def recipe_of(model: NeuralModel) -> ModuleType:
    return importlib.import_module(f"{__name__}.{model.recipe}")


def blank_input(model: NeuralModel) -> tuple[Tensor, int]:
    """A batch of one, and how many samples or beats it holds; 1 if the network takes no more."""
    axes = recipe_of(model).describe(model)["input"]["shape"][1:]
    length = LENGTHS.get(axes[0], 1)
    return torch.zeros(1, *(LENGTHS.get(axis, axis) for axis in axes)), length


def initial_network(model: NeuralModel) -> nn.Module:
    network = build_network(model.network)
    if model.start_from:
        try:
            network.load_state_dict(load(starting_weights(model)))
        except (RuntimeError, SafetensorError) as error:
            cause = " ".join(str(error).split())[:300]
            raise InputError(f"start_from: the weights do not fit this network: {cause}") from None
    return network


def check_network(model: NeuralModel) -> None:
    """Build it and, if it is the user's, see that it answers in the recipe's shape."""
    try:
        network = initial_network(model).eval()
        if not model.network.is_users:
            return
        example, length = blank_input(model)
        shape = list(network(example).shape)
    except ValueError:
        raise
    except Exception as error:  # the user's code may raise anything
        raise InputError(f"{type(error).__name__}: {error}") from error
    axes = recipe_of(model).describe(model)["output"]["shape"]
    wanted = [
        1,
        *(n if isinstance(n, int) else length // int(n.partition("/")[2] or 1) for n in axes[1:]),
    ]
    if shape != wanted:
        raise InputError(f"for {list(example.shape)} it gives {shape}, but must give {wanted}")
