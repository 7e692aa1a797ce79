"""Building a model's network, and checking it."""

import importlib

import torch
from safetensors import SafetensorError
from safetensors.torch import load
from torch import Tensor, nn

from beatforge.errors import InputError
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.steps.outside import network_source, starting_weights
from beatforge.pipeline.systems import network_module, part

LENGTHS = {"samples": 1024, "beats": 32}  # for the free axes of an input


def build_network(model: NeuralModel) -> nn.Module:
    return _class_of(model)(**model.network.model_dump(exclude={"name"}))


def _class_of(model: NeuralModel) -> type[nn.Module]:
    if not model.network.is_users:
        return importlib.import_module(network_module(model)).Network
    source, (module, name) = network_source(model.network), model.network.name.split(":")
    found = getattr(importlib.import_module(module), name, None)
    if not (isinstance(found, type) and issubclass(found, nn.Module)):
        raise InputError(f"name: {source} has no nn.Module called {name}")
    return found


def blank_input(model: NeuralModel) -> tuple[Tensor, int]:
    """A batch of one, and how many samples or beats it holds; 1 if the network takes no more."""
    axes = part(model.recipe, "recipe").describe(model)["input"]["shape"][1:]
    length = LENGTHS.get(axes[0], 1)
    return torch.zeros(1, *(LENGTHS.get(axis, axis) for axis in axes)), length


def initial_network(model: NeuralModel) -> nn.Module:
    network = build_network(model)
    if model.start_from:
        try:
            network.load_state_dict(load(starting_weights(model).read_bytes()))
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
    axes = part(model.recipe, "recipe").describe(model)["output"]["shape"]
    wanted = [
        1,
        *(n if isinstance(n, int) else length // int(n.partition("/")[2] or 1) for n in axes[1:]),
    ]
    if shape != wanted:
        raise InputError(f"for {list(example.shape)} it gives {shape}, but must give {wanted}")
