import numpy as np
import onnx
import pytest
import torch

from beatforge import InputError
from beatforge.analysis.release import load_release
from beatforge.pipeline.export import onnx_builds
from beatforge.pipeline.steps.export_model import export_model
from beatforge.pipeline.systems import networks
from beatforge.pipeline.systems.networks import build_network
from beatforge.pipeline.tasks.detection import Detection
from beatforge.runners.runtime import load_network


@pytest.fixture
def job(demo):
    return demo.job("detector")


@pytest.fixture
def export_committed(root, data, tmp_path):
    return lambda job: export_model(
        job, [], {}, data, root / "results/models/detector/training", tmp_path
    )


def test_committed_weights_export_again_without_training(export_committed, root, job, tmp_path):
    export_committed(job)
    release = load_release(tmp_path)
    assert release.manifest["models"]["detector"]["passed_gates"]
    graph = onnx.load_from_string(release.files["detector.int8.onnx"]).graph
    assert sum(each.data_type == onnx.TensorProto.INT8 for each in graph.initializer) > 10
    for content in release.files.values():
        assert str(root).encode() not in content
        assert load_network(content)(np.zeros((5, 96), np.float32)).shape == (5, 24, 2)


def test_export_fails_and_writes_nothing_when_int8_loses_too_much(
    export_committed, job, tmp_path, monkeypatch
):
    quantize = onnx_builds.to_int8
    monkeypatch.setattr(networks, "to_int8", lambda model, inputs: quantize(model, inputs * 300))
    with pytest.raises(InputError, match=r"int8 loses .*max_int8_loss allows 3"):
        export_committed(job)
    assert not list(tmp_path.iterdir())


def test_a_loss_at_0_db_is_recorded_and_fails_no_export(
    export_committed, job, tmp_path, monkeypatch
):
    scores = iter([{"clean": 99.9, "very_noisy": 98.0}, {"clean": 99.9, "very_noisy": 90.0}])
    validation = Detection.validation
    monkeypatch.setattr(
        Detection, "validation", lambda *a: validation(*a)._replace(score=lambda _: next(scores))
    )
    export_committed(job)
    entry = load_release(tmp_path).manifest["models"]["detector"]
    assert entry["passed_gates"]
    assert entry["validation_f1"]["int8"]["very_noisy"] == 90


def test_an_lstm_in_int8_is_smaller_and_still_sees_a_small_wave_beside_a_large_one(demo):
    torch.manual_seed(0)
    network = build_network(demo.job("convbilstm").model).eval()
    cycles = np.zeros((3, 370), np.float32)
    cycles[:, 200], cycles[1, 50:80] = 100, 0.1  # under half of a step, were the input rounded
    exported = onnx_builds.to_float(network, cycles, ["batch", "samples"])
    rounded = onnx_builds.to_int8(exported, cycles)
    exact, seen = (load_network(each)(cycles)[:2, 50:80] for each in (exported, rounded))
    wave = np.diff(exact, axis=0)
    assert np.abs(np.diff(seen, axis=0) - wave).max() < 0.05 * np.abs(wave).max()
    recurrent = sum(each.numel() for each in network.lstm.parameters() if each.ndim > 1)
    assert len(exported) - len(rounded) > 2 * recurrent  # of the three bytes that each can save


def test_a_model_below_its_least_f1_is_exported_as_failed(export_committed, job, tmp_path):
    deaf = job.changed(
        {"threshold": 1 - 1e-12, "crowded_threshold": None, "gates.max_int8_loss": 100}
    )
    export_committed(deaf)
    assert not load_release(tmp_path).manifest["models"]["detector"]["passed_gates"]
