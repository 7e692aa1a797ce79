"""Which edge builds a network can have, and what they will cost, before it is trained."""

import logging
from collections.abc import Collection

import numpy as np
import onnx

from beatforge.analysis.release import PREDICTOR, load_release
from beatforge.errors import InputError
from beatforge.pipeline.config.budgets import Cost
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.export.firmware import costs, source
from beatforge.pipeline.export.firmware.costs import Footprint
from beatforge.pipeline.export.firmware.windows import window_program
from beatforge.pipeline.export.generated_c import generate_c, with_fixed_input
from beatforge.pipeline.export.litert import LENGTHS, to_litert
from beatforge.pipeline.export.manifest import skipped
from beatforge.pipeline.export.onnx_builds import left_in_floats
from beatforge.pipeline.export.steps import UnsupportedError
from beatforge.pipeline.systems import part
from beatforge.pipeline.systems.networks import (
    blank_input,
    build_network,
    count_macs,
    untrained_int8,
)
from beatforge.runners import beat_rows
from beatforge.runners.windows import FS

ALWAYS_WHOLE = ("windows", "beats")  # the recipes whose library takes a generated network too
PRICED = ("detector", "classifier")  # the roles of the least library for a stream
# Rough figures for the generator's code: bytes of flash for each operator, and
# instructions for each product and for each value of a tensor.
OPERATOR_BYTES, PRODUCT, VALUE = 120, 10, 20

log = logging.getLogger(__name__)


def free_length(model: NeuralModel) -> int | None:
    """The samples or beats that an edge build takes at once, unless the recipe fixes them."""
    axes = part(model.recipe, "recipe").describe(model)["input"]["shape"]
    return LENGTHS.get(model.role, blank_input(model)[1]) if isinstance(axes[1], str) else None


def of_own_network(name: str, model: NeuralModel, int8_onnx: bytes) -> dict[str, bytes]:
    """A user's network for LiteRT, and as a function in C unless a library will hold it."""
    made, length = {}, free_length(model)
    if floats := left_in_floats(int8_onnx):
        log.warning("%s: in the int8 build, %s stays in floats", name, " and ".join(floats))
    try:
        made["litert"] = to_litert(int8_onnx, length)
    except UnsupportedError as error:
        skipped(f"the LiteRT build of {name}", error)
    if model.recipe not in ALWAYS_WHOLE and _kernels_refusal(model, int8_onnx):
        try:
            made["c"] = generate_c(int8_onnx, f"bf_{name}", length).encode()
        except UnsupportedError as error:
            skipped(f"the C build of {name}", error)
    return made


def footprint(model: NeuralModel, int8_onnx: bytes) -> Footprint:
    """With our own kernels."""
    if model.role != PREDICTOR:
        return costs.footprint(model.role, int8_onnx)
    settings = part(model.recipe, "recipe").describe(model)["settings"]
    return costs.window_footprint(settings, window_program(int8_onnx))


def shipped_beside(roles: Collection[str]) -> dict[str, Footprint]:
    """The shipped models that a library with these roles needs too."""
    lacking = [role for role in PRICED if role not in roles and PREDICTOR not in roles]
    return {role: costs.footprint(role, load_release().build(role)) for role in lacking}


def forecast(model: NeuralModel) -> list[str]:
    """A line for each build. Raises InputError if it cannot even be exported."""
    try:
        int8_onnx = untrained_int8(model)
    except Exception as error:  # the exporters raise whatever the user's code causes
        raise InputError(f"it does not export to ONNX: {str(error).strip()[:300]}") from error
    floats, litert = left_in_floats(int8_onnx), "int8 throughout"
    in_onnx = f"{' and '.join(floats)} in floats" if floats else litert
    try:
        to_litert(int8_onnx, free_length(model))
    except UnsupportedError as error:
        litert = f"none, as {error}"
    return [f"ONNX: {in_onnx}", f"LiteRT: {litert}", f"C: {_c_forecast(model, int8_onnx)}"]


def _c_forecast(model: NeuralModel, int8_onnx: bytes) -> str:
    if not (refusal := _kernels_refusal(model, int8_onnx)):
        if model.role not in (PREDICTOR, *PRICED):
            flash = sum(each.flash for each in source.programs_of(model.role, int8_onnx))
            return f"our int8 kernels; the network takes about {flash / 1000:.1f} KB of flash"
        parts = [footprint(model, int8_onnx), *shipped_beside([model.role]).values()]
        return f"our int8 kernels; the library takes about {costs.library_cost(parts)}"
    try:
        generate_c(int8_onnx, "network", free_length(model))
    except UnsupportedError as error:
        return f"none, as {refusal}, and {error}"
    cost = generated_cost(model, int8_onnx)
    what = (
        "the library" if model.recipe in ALWAYS_WHOLE else "the network alone, run once a second,"
    )
    return f"from emx-onnx-cgen, in floats, as {refusal}; {what} takes roughly {cost}"


def _kernels_refusal(model: NeuralModel, int8_onnx: bytes) -> str:
    if model.role != PREDICTOR and model.recipe not in source.RECIPES:
        return f"no library holds the recipe {model.recipe}"
    try:
        if model.role == PREDICTOR:
            window_program(int8_onnx)
        else:
            source.programs_of(model.role, int8_onnx)
    except UnsupportedError as error:
        return str(error)
    return ""


def generated_cost(model: NeuralModel, int8_onnx: bytes) -> Cost:
    """The generator gives each tensor its own place on the stack."""
    length = source.ROWS if model.recipe == "beats" else free_length(model)
    fixed = with_fixed_input(int8_onnx, length)
    graph = onnx.shape_inference.infer_shapes(fixed, data_prop=True).graph
    kinds = [each.type.tensor_type for each in graph.value_info]
    values = [np.prod([axis.dim_value for axis in each.shape.dim]) for each in kinds]
    widths = [onnx.helper.tensor_dtype_to_np_dtype(each.elem_type).itemsize for each in kinds]
    flash = sum(each.ByteSize() for each in graph.initializer) + OPERATOR_BYTES * len(graph.node)
    macs = count_macs(build_network(model).eval(), model) * (length or 1)
    ram, instructions = np.dot(values, widths), PRODUCT * macs + VALUE * sum(values)
    if model.role == PREDICTOR:
        settings = part(model.recipe, "recipe").describe(model)["settings"]
        base = costs.windows_base(settings)
        flash, ram = flash + base[0], ram + base[1] + 4 * blank_input(model)[0].numel()
        instructions = base[2] + instructions * FS / settings["hop"]
    elif model.recipe == "beats":
        rest = costs.library_cost(shipped_beside([model.role]).values())
        flash, ram = (
            flash + 1000 * rest[0],
            ram + 1000 * rest[1] + 4 * source.ROWS * beat_rows.WIDTH,
        )
        instructions = 1e6 * rest[2] + instructions * costs.BEATS_PER_S
    return Cost(flash / 1000, ram / 1000, instructions / 1e6)
