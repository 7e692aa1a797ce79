"""The LiteRT build, made from the shipped models."""

import numpy as np
import pytest
from ai_edge_litert.interpreter import Interpreter

from beatforge.analysis.release import load_release
from beatforge.pipeline.export.litert import LENGTHS, describe_litert, start_micro, to_litert
from beatforge.pipeline.export.runtimes import load_litert, load_openvino
from beatforge.pipeline.export.steps import UnsupportedError
from beatforge.pipeline.export.vectors import make_vectors
from beatforge.runners.runtime import load_network


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """What each network is given of a simulated heart."""
    path, vectors = tmp_path_factory.mktemp("vectors") / "input.npy", make_vectors(load_release())

    def load(role):
        case = "ventricular" if role == "ventricular" else "beats"
        path.write_bytes(vectors[f"vectors/{case}/{role}.input.npy"])
        return np.load(path)

    return load


def is_close(found, wanted, step=0):
    return np.abs(found - wanted).mean() < max(0.05 * wanted.std(), step)


@pytest.mark.parametrize("role", LENGTHS)
def test_litert_is_all_integers_and_every_runtime_agrees(role, inputs):
    onnx, batch = load_release().files[f"{role}.int8.onnx"], inputs(role)
    flatbuffer = to_litert(onnx, 32)
    tensors = Interpreter(model_content=flatbuffer).get_tensor_details()
    assert {each["dtype"] for each in tensors} == {np.int8, np.int32}
    for network in (load_litert(flatbuffer), load_openvino(onnx)):
        assert is_close(network(batch), load_network(onnx)(batch))


def test_a_layer_without_an_integer_step_is_named(root):
    with pytest.raises(UnsupportedError, match="it uses"):
        to_litert((root / "results/release/bilstm.int8.onnx").read_bytes(), 32)


@pytest.mark.system
@pytest.mark.parametrize("role", LENGTHS)
def test_micro_runs_each_file_in_the_arena_that_is_stated_and_in_no_less(role, inputs):
    pytest.importorskip("tflite_micro")
    onnx, batch = load_release().files[f"{role}.int8.onnx"], inputs(role)[:, : LENGTHS[role]]
    facts = describe_litert(flatbuffer := to_litert(onnx, LENGTHS[role]))
    given, taken = facts["input"], facts["output"]
    micro = start_micro(flatbuffer, facts["micro_arena_bytes"])
    stored = (np.rint(batch / given["scale"]) + given["zero"]).clip(-128, 127)
    micro.set_input(stored.astype(np.int8), 0)
    micro.invoke()
    found = (micro.get_output(0).astype(float) - taken["zero"]) * taken["scale"]
    assert is_close(found, load_network(onnx)(batch), taken["scale"])  # Micro rounds twice
    assert "CONV_2D" in facts["operators"]
    with pytest.raises(RuntimeError):
        start_micro(flatbuffer, facts["micro_arena_bytes"] - 100)
