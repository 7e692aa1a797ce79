import json
import shutil

import pytest

import beatforge
from beatforge.analysis.release import SHIPPED, load_release
from beatforge.pipeline.export.manifest import promote


@pytest.fixture
def release(tmp_path):
    return shutil.copytree(SHIPPED, tmp_path / "release")


def edit(release, change):
    manifest = json.loads((release / "manifest.json").read_text())
    change(manifest)
    (release / "manifest.json").write_text(json.dumps(manifest))


def test_the_shipped_models_are_the_committed_release(root):
    shipped, committed = load_release(), load_release(root / "results/release")
    assert not shipped.manifest["simulated"]
    assert shipped.files.items() <= committed.files.items()
    for name, model in shipped.manifest["models"].items():
        del committed.manifest["models"][name]["builds"]["litert"]
        assert model == committed.manifest["models"][name]


def test_the_shipped_int8_models_fit_their_budget():
    assert (
        sum(len(file) for name, file in load_release().files.items() if "int8" in name) <= 350_000
    )


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda r: (r / "detector.int8.onnx").write_bytes(b"x"), "int8.onnx does not match"),
        (lambda r: (r / "detector.float.onnx").unlink(), "float.onnx is missing"),
        (lambda r: (r / "manifest.json").unlink(), "not a release"),
        (lambda r: (r / "manifest.json").write_text("{"), "damaged"),
        (lambda r: (r / "manifest.json").write_text("[]"), "damaged"),
        (lambda r: edit(r, lambda m: m.pop("models")), "damaged"),
        (lambda r: edit(r, lambda m: m.pop("simulated")), "damaged"),
        (lambda r: edit(r, lambda m: m["models"]["detector"]["builds"].pop("int8")), "damaged"),
        (lambda r: edit(r, lambda m: m["models"]["detector"]["settings"].update(x=1)), "damaged"),
        (lambda r: edit(r, lambda m: m.update(format=99)), "format 99"),
        (lambda r: edit(r, lambda m: m.update(roles={})), "no detector"),
    ],
)
def test_a_damaged_or_newer_release_is_refused_by_name(release, ecg, damage, message):
    beatforge.detect(ecg()[0], 360, release)
    damage(release)
    with pytest.raises(beatforge.InputError, match=message):
        beatforge.detect(ecg()[0], 360, release)


def test_promotion_copies_only_the_models_with_a_role(root, tmp_path):
    promote(root / "results/release", tmp_path)
    roles = {"detector", "classifier", "delineator", "timing", "rhythm", "strip", "ventricular"}
    assert set(load_release(tmp_path).manifest["models"]) == roles
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in SHIPPED.iterdir()}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.update(simulated=True), "simulated"),
        (lambda m: m["models"]["detector"].update(passed_gates=False), "did not pass"),
    ],
)
def test_promotion_refuses_simulated_and_failed_models(release, tmp_path, change, message):
    edit(release, change)
    with pytest.raises(beatforge.InputError, match=message):
        promote(release, tmp_path / "package")
    assert not (tmp_path / "package").exists()


def test_a_release_without_rhythm_models_leaves_their_fields_empty(ecg, tmp_path):
    old = shutil.copytree(SHIPPED, tmp_path / "old")
    manifest = json.loads((old / "manifest.json").read_text())
    manifest["roles"] = {role: role for role in ("detector", "classifier", "delineator")}
    (old / "manifest.json").write_text(json.dumps(manifest))
    for result in (beatforge.analyze(ecg()[0], 360, old), beatforge.analyze_rr([800] * 40, old)):
        assert len(result.beats) > 20
        assert result.beats[["rhythm", "quality"]].isna().all(axis=None)
        assert result.summary["af_burden_percent"] is result.summary["verdict"] is None
    assert beatforge.Stream(360, old).push(ecg()[0])["rhythm"].isna().all()
