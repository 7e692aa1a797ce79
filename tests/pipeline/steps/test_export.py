import numpy as np
import onnx
import pytest

from beatforge import InputError
from beatforge.analysis.release import load_release
from beatforge.pipeline.export import onnx_builds
from beatforge.pipeline.steps.export import export
from beatforge.runners.runtime import load_network


@pytest.fixture
def job(demo):
    return demo.job("detector")


@pytest.fixture
def export_committed(root, data, tmp_path):
    return lambda job: export(job, [], data, root / "results/models/detector/training", tmp_path)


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
    monkeypatch.setattr(onnx_builds, "to_int8", lambda model, inputs: quantize(model, inputs * 300))
    with pytest.raises(InputError, match=r"int8 loses .*max_int8_loss allows 3"):
        export_committed(job)
    assert not list(tmp_path.iterdir())


def test_a_model_below_its_least_f1_is_exported_as_failed(export_committed, job, tmp_path):
    deaf = job.changed(
        {"threshold": 1 - 1e-12, "crowded_threshold": None, "gates.max_int8_loss": 100}
    )
    export_committed(deaf)
    assert not load_release(tmp_path).manifest["models"]["detector"]["passed_gates"]
