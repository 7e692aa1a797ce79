"""Building, checking, training and quantizing the network of any system."""

import importlib
import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
from safetensors import SafetensorError
from safetensors.torch import load, save
from torch import Tensor, nn
from torch.utils.flop_counter import FlopCounterMode

from beatforge.analysis.models import make_runner
from beatforge.errors import InputError, suggest
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel, module_file
from beatforge.pipeline.export.onnx_builds import GELU_OPSET, OPSET, to_float, to_int8
from beatforge.pipeline.systems import network_module, part, starting_weights, teacher_file
from beatforge.pipeline.training.attempt import COMPUTE, WEIGHTS_FORMAT, EpochCallback
from beatforge.pipeline.training.examples import Examples
from beatforge.pipeline.training.fitting import Fitted, Recipe, fit
from beatforge.runners.runtime import load_network

LENGTHS = {"samples": 1024, "beats": 32}  # for the free axes of an input

CALIBRATION_EXAMPLES = 256


def build_network(model: NeuralModel) -> nn.Module:
    network = _class_of(model)
    taken = inspect.signature(network).parameters
    sizes = {name: size for name, size in model.network_sizes.items() if name in taken}
    return network(**sizes | model.network.model_dump(exclude={"name"}))


def _class_of(model: NeuralModel) -> type[nn.Module]:
    if not model.network.is_users:
        return importlib.import_module(network_module(model)).Network
    source, (module, name) = module_file(model.network.name), model.network.name.split(":")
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
            weights = load(starting_weights(model).read_bytes())
            adapt = getattr(part(model.recipe, "recipe"), "adapted", None)
            network.load_state_dict(adapt(weights, model) if adapt else weights)
        except (RuntimeError, SafetensorError) as error:
            cause = " ".join(str(error).split())[:300]
            raise InputError(f"start_from: the weights do not fit this network: {cause}") from None
        # A few patients' statistics would replace those of all that it has learned from.
        for layer in network.modules():
            if isinstance(layer, nn.BatchNorm1d | nn.BatchNorm2d):
                layer.eval()
    parts = dict(network.named_modules())
    for name in model.frozen:
        if name not in parts:
            raise InputError(f"frozen: the network has no part {name!r}; {suggest(name, parts)}")
        parts[name].requires_grad_(False)
    return network


def as_safetensors(network: nn.Module) -> bytes:
    weights = {name: tensor.contiguous() for name, tensor in network.state_dict().items()}
    return save(weights, {"format": WEIGHTS_FORMAT})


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
    sizes = (n if isinstance(n, int) else length // int(n.partition("/")[2] or 1) for n in axes[1:])
    wanted = [1, *sizes]
    if shape != wanted:
        raise InputError(f"for {list(example.shape)} it gives {shape}, but must give {wanted}")


def fit_network(
    job: Job,
    data: Path,
    state: Path,
    on_epoch: EpochCallback | None = None,
    accelerator: str = "auto",
) -> Fitted:
    model = job.model
    assert isinstance(model, NeuralModel)
    teacher = load_network(teacher_file(model).read_bytes()) if model.teacher else None
    system, network = part(model.recipe, "recipe"), partial(initial_network, model)
    recipe = Recipe(network, system.Examples, system.objective(model), teacher)
    return fit(job, recipe, data, state, on_epoch, accelerator)


def calibration_inputs(examples: Examples) -> np.ndarray:
    return np.stack([examples[index]["input"] for index in range(CALIBRATION_EXAMPLES)])


def onnx_builds(network: nn.Module, model: NeuralModel, inputs: np.ndarray) -> dict[str, bytes]:
    axes = part(model.recipe, "recipe").describe(model)["input"]["shape"]
    in_floats = to_float(network, inputs, axes, GELU_OPSET if model.network.is_users else OPSET)
    return {"float": in_floats, "int8": to_int8(in_floats, inputs)}


def untrained_int8(model: NeuralModel) -> bytes:
    """With random weights, which change no size and few instructions."""
    torch.manual_seed(0)
    inputs = np.random.default_rng(0).normal(size=(3, *blank_input(model)[0].shape[1:]))
    return onnx_builds(build_network(model).eval(), model, inputs.astype(np.float32))["int8"]


def scores_and_runner(
    model: NeuralModel, fitted: Fitted, in_int8: bool
) -> tuple[dict[str, float], Any]:
    """The kept epoch's scores with the compute, and the runner of the trained network."""
    network = _as_function(fitted.network)
    if in_int8:
        inputs = calibration_inputs(fitted.examples)
        network = load_network(onnx_builds(fitted.network, model, inputs)["int8"])
    entry = part(model.recipe, "recipe").describe(model) | {"recipe": model.recipe}
    runner = make_runner(model.role, entry | {"calibration": {}}, network)
    scores = pd.Series(fitted.kept).filter(regex="/(?!loss)").to_dict()
    return scores | {COMPUTE: count_macs(fitted.network, model)}, runner


def _as_function(network: nn.Module) -> Callable[[np.ndarray], np.ndarray]:
    return torch.no_grad()(lambda batch: network(torch.from_numpy(batch)).numpy())


def count_macs(network: nn.Module, model: NeuralModel) -> float:
    """Multiply-accumulates for each sample or beat that the network is given."""
    example, length = blank_input(model)
    # The counter cannot see inside oneDNN's fused LSTM.
    with (
        torch.backends.mkldnn.flags(False, allow_tf32=None),
        FlopCounterMode(display=False) as counter,
    ):
        network(example)
    return counter.get_total_flops() / 2 / length
