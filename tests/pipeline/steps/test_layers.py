"""Users' networks of ordinary and other layers, in ONNX Runtime, in LiteRT and in C."""

from pathlib import Path

import numpy as np
import pytest
import torch
from torch import nn
from torch.nn import functional

from beatforge.analysis.release import Release, load_release
from beatforge.analysis.stream.tracker import live_models
from beatforge.dsp.resampling import resample
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.export.firmware import costs, running, source, windows
from beatforge.pipeline.export.firmware.expected import events_of
from beatforge.pipeline.export.litert import describe_litert, start_micro, to_litert
from beatforge.pipeline.export.onnx_builds import GELU_OPSET, left_in_floats, to_float, to_int8
from beatforge.pipeline.export.runtimes import load_litert
from beatforge.pipeline.export.steps import UnsupportedError
from beatforge.pipeline.systems.windows.recipe import Network
from beatforge.runners.probabilities import sigmoid
from beatforge.runners.runtime import load_network
from beatforge.runners.windows import FS, prepare

SIZE, CLASSES = 270, ['a "b"', "c??/", "é"]
STRICT = ("-Wall", "-Wextra", "-Wconversion", "-Werror")
SANITIZERS = ("-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")


class Excited(nn.Module):
    """A depthwise block with squeeze-excite and a residual."""

    def __init__(self, width):
        super().__init__()
        self.wide = nn.Conv1d(width, width, 4, padding="same", dilation=3, groups=width)
        self.gate = nn.Sequential(nn.Linear(width, 4), nn.ReLU(), nn.Linear(4, width), nn.Sigmoid())

    def forward(self, rows):
        wide = functional.silu(self.wide(rows))
        return rows + wide * self.gate(wide.mean(dim=2))[:, :, None]


class Recurrent(nn.Module):
    def __init__(self, layer):
        super().__init__()
        self.stem, self.layer, self.head = nn.Conv1d(2, 8, 9, 9), layer, nn.Linear(8, 3)

    def forward(self, window):
        return self.head(self.layer(self.stem(window).relu().transpose(1, 2))[0][:, 20])


class Mixer(nn.Module):
    """Linear layers along the rows."""

    def __init__(self):
        super().__init__()
        self.stem, self.mix, self.head = nn.Conv1d(2, 8, 9, 9), nn.Linear(8, 8), nn.Linear(8, 3)

    def forward(self, window):
        rows = self.stem(window).transpose(1, 2)
        return self.head((rows + 0.5 * self.mix(rows).tanh()).amax(dim=1))


ORDINARY = {
    "default": lambda: Network(2, 3, [8, 12], [1, 2], 0.1),
    "plain": lambda: nn.Sequential(
        *(nn.Conv1d(2, 8, 7, 2, 3), nn.BatchNorm1d(8), nn.ReLU(), nn.MaxPool1d(3, 2, 1)),
        *(nn.Conv1d(8, 6, 5, groups=2), nn.LeakyReLU(0.1), nn.AvgPool1d(4, 3, 1)),
        *(nn.Flatten(), nn.Linear(126, 9), nn.ELU(), nn.Linear(9, 3)),
    ),
    "mobile": lambda: nn.Sequential(
        *(nn.Conv1d(2, 8, 5, padding="same"), nn.GELU(), nn.MaxPool1d(2), Excited(8)),
        *(nn.Conv1d(8, 8, 1), nn.Hardswish(), nn.Conv1d(8, 8, 3, 2), nn.ReLU6()),
        *(nn.AdaptiveAvgPool1d(1), nn.Flatten(), nn.Linear(8, 3)),
    ),
    "mixer": Mixer,
}
OTHERS = {
    "GRU": lambda: Recurrent(nn.GRU(8, 4, batch_first=True, bidirectional=True)),
    "LSTM": lambda: Recurrent(nn.LSTM(8, 8, batch_first=True)),
}


@pytest.fixture(scope="module")
def leads(ecg):
    return np.array([ecg(20, 250, seed)[0] for seed in (0, 1)])


@pytest.fixture(scope="module")
def examples(leads):
    narrow = np.array([resample(each, 250, FS) for each in leads])
    return np.array([prepare(narrow[:, n : n + SIZE], SIZE, "window") for n in range(0, 1500, 47)])


def quantized(make, examples):
    """Trained a little, so that its logits vary from window to window."""
    torch.manual_seed(0)
    network, inputs = make(), torch.from_numpy(examples)
    optimizer, targets = torch.optim.Adam(network.parameters(), 0.02), torch.randn(len(inputs), 3)
    for _ in range(60):
        optimizer.zero_grad()
        functional.mse_loss(network(inputs), targets).backward()
        optimizer.step()
    return to_int8(to_float(network.eval(), examples, ["batch", 2, SIZE], GELU_OPSET), examples)


def release_of(onnx, **settings):
    sizes = {"size": SIZE, "hop": 45, "shortest": 2, "leads": ["I", "II"], "scale": "window"}
    entry = {
        "recipe": "windows",
        "settings": {"predicts": "labels", **sizes, **settings},
        "labels": CLASSES,
        "calibration": {"offsets": [0.2, 0, -0.2]},
        "builds": {"int8": {"file": "int8"}},
    }
    return Release(Path(), {"roles": {"predictor": "m"}, "models": {"m": entry}}, {"int8": onnx})


def written(files, folder):
    for name, content in files.items():
        write_atomically(folder / name, content)
    return folder


def window_probabilities(program, leads, fs):
    rows = [line.split(",") for line in running.printed_by(program, leads.T, fs).split()]
    return np.array([row[3:] for row in rows if row[0] == "window"], float)


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_layers_are_int8_and_agree_everywhere(name, examples, leads, require, tmp_path):
    require("cc")
    onnx = quantized(ORDINARY[name], examples)
    wanted, flatbuffer = load_network(onnx)(examples), to_litert(onnx)
    assert left_in_floats(onnx) == []
    assert np.abs(load_litert(flatbuffer)(examples) - wanted).mean() < 0.25 * wanted.std()

    files, refusal = windows.generate_library(release := release_of(onnx))
    program = running.compile_for_host(written(files, tmp_path), tmp_path, *STRICT, *SANITIZERS)
    expected = sigmoid(release.runner("predictor")(list(leads), 250)[0])
    assert not refusal
    assert (
        np.abs(window_probabilities(program, leads, 250) - expected).mean() < 0.3 * expected.std()
    )

    pytest.importorskip("tflite_micro")
    given, taken = (describe_litert(flatbuffer)[each] for each in ("input", "output"))
    micro, found = start_micro(flatbuffer, 200_000), []
    for window in examples:
        stored = (np.rint(window.T[None] / given["scale"]) + given["zero"]).clip(-128, 127)
        micro.set_input(np.ascontiguousarray(stored, np.int8), 0)
        micro.invoke()
        found.append((micro.get_output(0)[0].astype(float) - taken["zero"]) * taken["scale"])
    assert np.abs(found - wanted).mean() < 0.25 * wanted.std()


@pytest.mark.parametrize("name", OTHERS)
def test_any_other_layer_is_named_and_reaches_c(name, examples, leads, require, tmp_path):
    require("cc")
    onnx = quantized(OTHERS[name], examples)
    assert name in left_in_floats(onnx)
    with pytest.raises(UnsupportedError, match="it uses"):
        to_litert(onnx)
    files, refusal = windows.generate_library(release := release_of(onnx))
    program = running.compile_for_host(written(files, tmp_path), tmp_path)
    expected = sigmoid(release.runner("predictor")(list(leads), 250)[0])
    assert name in refusal
    assert (
        np.abs(window_probabilities(program, leads, 250) - expected).mean() < 0.3 * expected.std()
    )


@pytest.mark.parametrize("scale", ["mv", "window", "moving"])
def test_c_scales_a_window_as_python_does(scale, examples, leads, require, tmp_path):
    require("cc")
    release = release_of(quantized(ORDINARY["default"], examples), scale=scale)
    library = written(windows.generate_library(release)[0], tmp_path)
    found = window_probabilities(running.compile_for_host(library, tmp_path, *STRICT), leads, 250)
    expected = sigmoid(release.runner("predictor")(list(leads), 250)[0])
    assert np.abs(found - expected).mean() < 0.3 * expected.std()


@pytest.mark.parametrize("predicts", ["label", "labels", "episodes"])
def test_c_decides_as_python_does_at_any_rate_and_length(
    predicts, examples, leads, require, tmp_path
):
    require("cc")
    release = release_of(quantized(ORDINARY["default"], examples), predicts=predicts)
    library = written(windows.generate_library(release)[0], tmp_path)
    program, model = (
        running.compile_for_host(library, tmp_path, *SANITIZERS),
        release.runner("predictor"),
    )
    for fs, length_s in ((50, 20), (128.5, 1.5), (250, 3.05), (1000, 12.3)):
        own = np.array([resample(each[: round(250 * length_s)], 250, fs) for each in leads])
        found = window_probabilities(program, own, fs)
        # Python's rules decide on the probabilities that C found, so that no near tie matters.
        logits = np.log(found) if predicts == "label" else np.log(found / (1 - found))
        edges_s = model(list(own), fs)[1]
        assert len(found) == len(edges_s) - 1
        wanted = windows.labels_of(model, logits, edges_s)
        given = windows.labels_on_host(program, (own, fs))
        assert windows.agreement([given], [wanted])["same_as_python_percent"] == 100


def test_the_self_test_notices_one_wrong_weight(examples, require, tmp_path):
    require("cc")
    files, _ = windows.generate_library(release_of(quantized(ORDINARY["mobile"], examples)))
    head, mark, rest = files["beatforge_model.c"].partition(b"predictor_weights0[] = {\n")
    first, _, rest = rest.partition(b",")
    files["beatforge_model.c"] = b"%s%s%d,%s" % (head, mark, int(first) ^ 1, rest)
    program = running.compile_for_host(written(files, tmp_path), tmp_path)
    with pytest.raises(ValueError, match="error -5"):
        running.printed_by(program, np.zeros((500, 2)), 250)


@pytest.mark.system
@pytest.mark.parametrize("name", ["default", "mobile"])
def test_the_predicted_cost_is_the_emulators(name, examples, leads, require, tmp_path):
    require(*running.BOARD_TOOLS)
    release = release_of(onnx := quantized(ORDINARY[name], examples))
    library = written(windows.generate_library(release)[0], tmp_path)
    signals = np.tile([resample(each, 250, 360) for each in leads], 2)
    scores = windows.check_library(release.runner("predictor"), [(signals, 360)], 1, library)
    board, settings = scores["cortex_m4"], release.entry("predictor")["settings"]
    predicted = costs.library_cost([costs.window_footprint(settings, windows.window_program(onnx))])
    measured = board["flash_bytes"], board["ram_bytes"], board["most_instructions_per_s"] / 1000
    assert np.multiply(predicted, 1000) == pytest.approx(measured, rel=0.15)


class Detector(nn.Module):
    def __init__(self):
        super().__init__()
        stem = nn.Conv1d(1, 8, 9, 2, 4), nn.GELU(), nn.MaxPool1d(2)
        self.layers = nn.Sequential(*stem, Excited(8), nn.Conv1d(8, 2, 3, padding="same"))

    def forward(self, signal):
        return 30 * self.layers(signal[:, None]).transpose(1, 2)


def test_a_detector_of_ordinary_layers_goes_into_the_stream(ecg, require, tmp_path):
    require("cc")
    torch.manual_seed(0)
    inputs = np.random.default_rng(0).normal(size=(8, 1024)).astype(np.float32)
    onnx = to_int8(to_float(Detector().eval(), inputs, ["batch", "samples"], GELU_OPSET), inputs)
    short, wanted = inputs[:1, :320], load_network(onnx)(inputs[:1, :320])
    assert np.abs(load_litert(to_litert(onnx, 1024))(short) - wanted).mean() < 0.1 * wanted.std()

    release = load_release()
    release.files["detector.int8.onnx"] = onnx
    program = running.compile_for_host(
        written(source.generate_library(release), tmp_path), tmp_path
    )
    signal = ecg(30, 360)[0]
    found, wanted = (
        {each[:2] for each in events}
        for events in (
            running.run_on_host(program, signal, 360),
            events_of(live_models(release), signal, 360),
        )
    )
    assert len(found & wanted) >= 0.8 * max(len(found | wanted), 1)


class BeatGru(nn.Module):
    def __init__(self):
        super().__init__()
        self.layer, self.head = nn.GRU(216, 6, batch_first=True), nn.Linear(6, 5)

    def forward(self, rows):
        return 8 * self.head(self.layer(rows)[0])


def test_a_projects_classifier_with_any_layer_goes_into_the_stream(ecg, require, tmp_path):
    require("cc")
    torch.manual_seed(0)
    inputs = np.random.default_rng(0).normal(0, 0.5, (8, 40, 216)).astype(np.float32)
    in_floats = to_float(BeatGru().eval(), inputs, ["batch", "beats", 216], GELU_OPSET)
    release = load_release()
    release.files["classifier.int8.onnx"] = to_int8(in_floats, inputs)
    release.manifest["roles"] = {role: role for role in ("detector", "classifier")}
    classifier = release.entry("classifier") | {"recipe": "beats"}
    release.manifest["models"] = release.manifest["models"] | {"classifier": classifier}
    assert "GRU" in source.classifier_refusal(release)
    library, signal = written(source.generate_library(release), tmp_path), ecg(30, 360)[0]
    found = running.run_on_host(
        running.compile_for_host(library, tmp_path, *SANITIZERS), signal, 360
    )
    wanted = events_of(live_models(release), signal, 360)
    gaps = [abs(a.confidence - b.confidence) for a, b in zip(found, wanted, strict=True)]
    assert np.mean(gaps) < 0.3 * np.std([each.confidence for each in wanted])
