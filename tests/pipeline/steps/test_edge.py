"""The LiteRT build and the C library, made from the shipped models."""

import numpy as np
import pytest
from ai_edge_litert.interpreter import Interpreter

from beatforge.analysis.release import load_release
from beatforge.analysis.stream.tracker import Tracker, live_models
from beatforge.analysis.stream.trailing_qvat import TrailingQvat
from beatforge.pipeline.export.firmware import running
from beatforge.pipeline.export.integer_graph import UnsupportedError
from beatforge.pipeline.export.litert import to_litert
from beatforge.pipeline.export.runtimes import load_litert, load_openvino
from beatforge.pipeline.steps.firmware.source import generate_library, qvat_k
from beatforge.runners.runtime import load_network

SHAPES = {"detector": (1, 1024), "classifier": (1, 100, 216), "delineator": (1, 7, 128, 5)}
STRICT = ("-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror")
SANITIZERS = ("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")


def in_python(signal, fs, qvat=False):
    models = live_models(release := load_release())
    detector = TrailingQvat(qvat_k(release)) if qvat else models["detector"]
    tracker = Tracker(fs, {"detector": detector, "classifier": models["classifier"]})
    return tracker.push(signal) + tracker.flush()


def require(tools):
    if absent := running.lacking(tools):
        pytest.skip(f"needs {absent}")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("c")
    for name, content in generate_library(load_release()).items():
        (folder / name).write_bytes(content)
    return folder


@pytest.fixture(scope="module")
def sanitized(library):
    require(running.HOST_TOOLS)
    return running.compile_for_host(library, library, *STRICT, *SANITIZERS)


@pytest.mark.parametrize("name", SHAPES)
def test_litert_is_all_integers_and_every_runtime_agrees(name):
    onnx = load_release().files[f"{name}.int8.onnx"]
    flatbuffer = to_litert(onnx, 32)
    tensors = Interpreter(model_content=flatbuffer).get_tensor_details()
    assert {each["dtype"] for each in tensors} == {np.int8, np.int32}
    batch = np.random.default_rng(0).normal(0, 0.3, SHAPES[name]).astype(np.float32)
    wanted = load_network(onnx)(batch)
    for network in (load_litert(flatbuffer), load_openvino(onnx)):
        assert np.abs(network(batch) - wanted).mean() < 0.05 * wanted.std()


def test_a_layer_without_an_integer_step_is_named(root):
    with pytest.raises(UnsupportedError, match="it uses"):
        to_litert((root / "results/release/bilstm.int8.onnx").read_bytes(), 32)


@pytest.mark.parametrize("qvat", [False, True])
@pytest.mark.parametrize("fs", [50, 100, 360, 512.508, 2000])
def test_the_c_library_gives_the_beats_of_the_python_stream(sanitized, ecg, fs, qvat):
    signal, beats = ecg(60, fs)
    signal[beats[20] + 20 : beats[26] - 20] = np.nan
    found, wanted = running.run_on_host(sanitized, signal, fs, qvat), in_python(signal, fs, qvat)
    assert len(found) == len(wanted) > 50
    assert len(set(found) - set(wanted)) <= 1


@pytest.mark.parametrize("qvat", [False, True])
def test_hostile_signals_are_clean_under_the_sanitizers(sanitized, qvat):
    rng, count = np.random.default_rng(0), 4000
    parts = [np.full(count, each) for each in (np.nan, 0, np.inf, 3e38)]
    parts += [rng.normal(0, size, count) for size in (1e-40, 1, 3e14, 1e-30)]
    parts += [np.arange(count) % period == 0 for period in (2, 19, 20, 21, 3999)]
    for signal in (np.empty(0), np.ones(1), np.concatenate(parts), np.concatenate(parts[::-1])):
        samples = [beat.sample for beat in running.run_on_host(sanitized, signal, 100, qvat)]
        assert samples == sorted(set(samples))
        assert all(sample < len(signal) for sample in samples)


def test_the_library_calls_no_allocator_and_no_input_or_output(library, sh):
    require(running.HOST_TOOLS)
    sh("cc", "-std=c99", "-O2", "-fno-stack-protector", "-c", "beatforge.c", cwd=library)
    called = set(sh("nm", "--undefined-only", "beatforge.o", cwd=library).split()[1::2])
    assert called <= {
        "memcpy",
        "memmove",
        "memset",
        "logf",
        "expf",
        "sinf",
        "sqrtf",
        "floorf",
        "ceilf",
    }


@pytest.mark.system
def test_a_cortex_m4_gives_the_same_beats_of_a_real_record_within_its_budget(library, real_data):
    from beatforge.pipeline.data.records import load_record

    require(running.BOARD_TOOLS)
    record = load_record(real_data("mitdb", "208"), "mitdb", "208").excerpt(0, 60)
    run = running.run_on_board(
        running.compile_for_board(library, library), record.signal, record.fs
    )
    assert run.beats == in_python(record.signal, record.fs)
    assert len(run.beats) == len(record.beats)
    assert run.flash_bytes <= 160_000
    assert run.ram_bytes <= 48_000
    assert run.instructions / 60 <= 10e6


def test_the_c_projects_own_tests_pass(root, library, sh, tmp_path):
    require(running.HOST_TOOLS)
    printed = sh("make", "-C", root / "firmware", "test", f"LIBRARY={library}", f"BUILD={tmp_path}")
    assert "all checks hold" in printed
