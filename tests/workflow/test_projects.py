"""From a table of labels to a release and its predictions, on simulated recordings."""

import json
import re
import shutil
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML
from torch.utils.data import DataLoader
from typer.testing import CliRunner

import beatforge
from beatforge.analysis.release import load_release
from beatforge.cli.main import app
from beatforge.pipeline import dataset, load_model
from beatforge.pipeline.data.simulator.heart import (
    FIBRILLATION,
    SINUS,
    simulate,
    with_ventricular_fibrillation,
)
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.project import begin_project
from beatforge.pipeline.launch.schedule import Request, Schedule
from beatforge.pipeline.launch.worker import execute
from beatforge.review.labels import worst_of

BRIEFLY = {"epochs": 2, "examples_per_epoch": 640, "validation_examples": 64, "threads": 1}


def save(path, signals, fs=250, leads=("II", "V1")):
    table = pd.DataFrame(dict(zip(leads, signals, strict=False)))
    table.insert(0, "time_s", np.arange(len(table)) / fs)
    table.round(4).to_csv(path, index=False)


def write_table(folder, rows):
    pd.DataFrame(rows).to_csv(folder / "labels.csv", index=False)
    return folder / "labels.csv"


def begin(table):
    folder = table.parent / "project"
    return folder, begin_project(folder, [table], None, lambda *_: None)


@pytest.fixture(scope="module")
def strips(tmp_path_factory):
    """24 recordings of 12 patients, at two rates and of several lengths."""
    folder, rows = tmp_path_factory.mktemp("strips"), []
    for index in range(24):
        fs, is_regular = (250, 128)[index % 2], index % 6 < 4
        rhythm = SINUS if is_regular else FIBRILLATION
        heart = simulate(8 + index % 3, fs, np.random.default_rng(index), only=rhythm)
        save(folder / f"{index}.csv", [heart.signals[0], -0.5 * heart.signals[0]], fs)
        label = "regular" if is_regular else "=irregular"
        rows.append({"file": f"{index}.csv", "label": label, "patient": f"Doe {index // 2}"})
    return write_table(folder, rows)


@pytest.fixture
def table(strips, tmp_path):
    return shutil.copytree(strips.parent, tmp_path / "files") / strips.name


@pytest.fixture(scope="module")
def beats(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("beats"), []
    for index in range(5):
        heart = simulate(90, 250, np.random.default_rng(index))
        save(folder / f"{index}.csv", heart.signals[:1])
        names = [{"V": "wide"}.get(beat.symbol, "narrow") for beat in heart.beats]
        pairs = zip(heart.beats, names, strict=True)
        rows += [{"file": f"{index}.csv", "time_s": n.time_s, "label": name} for n, name in pairs]
    return write_table(folder, rows)


@pytest.fixture
def shrink(demo, mirror, monkeypatch):
    """Fits a project to the simulated databases, and to a test's time."""
    monkeypatch.setenv("BEATFORGE_SOURCE", str(mirror))

    def change(folder, training=(), model=(), **sections):
        values = YAML(typ="safe").load(folder / "params.yaml") | sections
        values["data"]["noise_minutes"] = demo.data.noise_minutes.model_dump(mode="json")
        for name in values["data"]["splits"].keys() - {"nstdb"}:
            values["data"]["splits"][name] = {
                "validation": demo.data.records(name, "validation")[0]
            }
        values["models"]["model"].update(model)
        values["models"]["model"]["training"] |= BRIEFLY | dict(training)
        YAML().dump(
            values | {"evaluation": {"firmware": {"emulated_s": 20}}}, folder / "params.yaml"
        )

    return change


def make(folder):
    """Runs the jobs in this process, which spares starting torch for each."""
    with chdir(folder):
        for job in Schedule(Plan(load_params(folder / "params.yaml")), Request(())).due:
            execute(job)
    return load_release(folder / "results/release")


def predict(*arguments):
    return CliRunner().invoke(app, ["predict", *map(str, arguments)])


def test_init_says_what_it_found_and_splits_by_patient(table):
    folder, found = begin(table)
    model = load_params(folder / "params.yaml").models["model"]
    assert (model.predicts, model.classes) == ("label", ("regular", "=irregular"))
    assert (model.leads, model.window_s) == (("II", "V1"), 9)
    assert "24 recordings of 12 patients, of 8 to 10 s, at 128 to 250 Hz" in found
    assert len((folder / "params.yaml").read_text().splitlines()) < 35
    rows = pd.read_csv(table).assign(split=pd.read_csv(folder / "splits.csv")["split"])
    assert rows.groupby("patient")["split"].nunique().max() == 1
    assert (pd.crosstab(rows["label"], rows["split"]) > 0).to_numpy().sum() == 6
    with pytest.raises(beatforge.InputError, match=r"params\.yaml is there already"):
        begin(table)


def absent(rows, folder):
    (folder / "3.csv").unlink()


def patient_in_two(rows, folder):
    rows["split"] = ["test", "train", *[""] * 22]


def signal_in_two(rows, folder):
    copy = pd.read_csv(folder / "0.csv")
    copy.assign(II=(copy["II"] * 200 + 1024).round()).to_csv(folder / "2.csv", index=False)
    rows["split"] = ["test", "", "validation", "", "test", *[""] * 19]


def rare(rows, folder):
    rows.loc[[0, 2], "label"] = "flutter"


def in_samples(rows, folder):
    rows["time_s"] = 2000


def unnamed_times(rows, folder):
    rows["Start (ms)"] = 2000


def damaged(rows, folder):
    (folder / "5.csv").write_bytes(b"%PDF")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (absent, "there is no 3.csv"),
        (patient_in_two, r"patient Doe 0 is in test \(0.csv\) and train \(1.csv\)"),
        (signal_in_two, "0.csv and 2.csv are one signal, in test and validation"),
        (rare, "'flutter' is too rare"),
        (in_samples, "0.csv lasts 8 s, and has a label at 2000 s"),
        (unnamed_times, "give .Start .ms.. in seconds"),
        (damaged, "5.csv: it is a PDF"),
    ],
)
def test_a_bad_table_is_refused_by_name_and_leaves_nothing(table, fault, message):
    fault(rows := pd.read_csv(table), table.parent)
    rows.to_csv(table, index=False)
    with pytest.raises(beatforge.InputError, match=message):
        begin(table)
    assert not (table.parent / "project").exists()


def test_a_table_from_a_spreadsheet_gives_the_same_project(table):
    def written():
        return [
            (begin(table)[0] / "params.yaml").read_text(),
            (table.parent / "project/splits.csv").read_text(),
        ]

    clean = written()
    shutil.rmtree(table.parent / "project")
    rows = (
        pd.read_csv(table)
        .rename(columns=str.title)
        .rename(columns={"Patient": "Patient ID"})
        .replace("=irregular", "'=irregular")
    )
    rows.loc[0, "Label"] = " Regular "
    rows.to_csv(table, index=False, sep=";", encoding="utf-16", lineterminator="\r\n")
    assert written() == clean


@pytest.mark.system
def test_recordings_are_learned_under_dvc_with_a_study_under_a_budget(table, shrink, sh, root):
    sh("beatforge", "init", "project", "--labels", "labels.csv", cwd=table.parent)
    page = (root / "docs/projects.md").read_text()
    added = YAML(typ="safe").load(re.search(r"```yaml\n(.+?)```", page, re.DOTALL)[1])
    added["studies"]["size"]["space"]["network.channels"] = [[8, 8], [8, 200]]
    added["releases"]["small"]["budget"]["flash_kb"] = 30
    shrink(folder := table.parent / "project", model={"tuned_by": "size"}, **added)

    sh("git", "init", "-q", cwd=folder)
    sh("dvc", "init", "-q", cwd=folder)
    assert "Test scores" in sh("beatforge", "run", "--dir", folder)
    assert sh("dvc", "repro", cwd=folder).count("Nothing to be done") == 5
    assert "model.f1" in sh("dvc", "metrics", "show", cwd=folder)

    assert {each.parent.name for each in folder.glob("data/*/fetched.sha256")} == {
        "nstdb",
        "labelled",
    }
    assert len(pd.read_csv(folder / "results/studies/size/trials.csv")) == 1
    small = load_release(folder / "results/release-small").manifest["firmware"]
    assert small["predicted"]["flash_kb"] < 30
    assert small["scores"]["host"]["labels"] > 0
    outputs = [each for each in folder.glob("results/**/*") if each.is_file()]
    assert not [each for each in outputs if b"Doe " in each.read_bytes()]

    examples, network = dataset(folder, "model", "train"), load_model(folder, "model")
    batch = next(iter(DataLoader(examples, 4, num_workers=1, multiprocessing_context="spawn")))
    assert (len(examples), network(batch["input"]).shape) == (640, (4, 2))

    rows = pd.read_csv(table)
    is_test = pd.read_csv(folder / "splits.csv")["split"] == "test"
    rows.loc[is_test, "label"] = rows["label"][is_test].to_numpy()[::-1]
    rows.to_csv(table, index=False)
    assert "train_model" not in sh("beatforge", "run", "--dir", folder, "results/models/model")


@pytest.mark.system
def test_episodes_are_learned_predicted_and_learned_from_again(shrink, tmp_path):
    rows = []
    for index in range(7):
        rng, start_s = np.random.default_rng(index), 15 + 2 * index
        heart = simulate(70, 250, rng, only=SINUS)
        if index:
            heart = with_ventricular_fibrillation(heart, 250, start_s, 55, rng)
        save(tmp_path / f"{index}.csv", heart.signals[:1], leads=["ECG"])
        episode = {"start_s": start_s, "end_s": 55, "label": "chaos"} if index else {}
        rows.append({"file": f"{index}.csv", **episode})
    folder, found = begin(write_table(tmp_path, rows))
    assert "It starts from the shipped model of ventricular tachycardia and fibrillation" in found
    shrink(folder, {"batch_size": 16})
    release = make(folder)
    shipped, own = load_model("shipped", "ventricular"), load_model(folder, "model")
    assert own.context[0][0].weight.equal(shipped.context[0][0].weight)
    assert release.entry("predictor")["scores"]["test"]["mean_f1"] > 85
    assert release.entry("predictor")["litert"]["mean_f1"] > 85
    assert release.manifest["firmware"]["scores"]["host"]["same_as_python_percent"] >= 50

    errors = folder / "results/models/model/evaluation/errors.csv"
    assert worst_of(errors).parent == tmp_path
    assert not re.search(r"\d\.csv", errors.read_text())

    files, out = [tmp_path / f"{n}.csv" for n in (6, 0, 2, 1, 3)], tmp_path / "new" / "found.csv"
    assert predict(*files, "--release", release.folder, "--out", out).exit_code == 0
    found = pd.read_csv(out)
    assert list(found)[:5] == ["file", "start_s", "end_s", "label", "p_chaos"]
    assert found["file"].tolist() == [f"../{each.name}" for each in files]
    assert found["start_s"].tolist() == pytest.approx([27, np.nan, 19, 17, 21], abs=4, nan_ok=True)
    assert "Task: episodes" in begin(out)[1]
    with pytest.raises(beatforge.InputError, match="it is for `beatforge predict`"):
        beatforge.analyze(heart.signals[0], 250, release.folder)


@pytest.mark.system
def test_beats_start_from_the_shipped_classifier_and_harm_is_not_released(beats, shrink, tmp_path):
    folder, found = begin(shutil.copytree(beats.parent, tmp_path / "files") / beats.name)
    assert "It starts from the shipped classifier: narrow as N, wide as V" in found
    shrink(folder, {"examples_per_epoch": 64, "validation_examples": 16, "learning_rate": 1})
    release = make(folder)
    entry = release.entry("classifier")
    f1 = entry["fine_tuning"]["validation_f1"]["yours"]
    assert (entry["fine_tuning"]["kept"], f1["tuned"] < f1["start"]) == ("start", True)
    assert entry["scores"]["test"]["classes"]["narrow"]["f1"] > 95
    assert release.manifest["firmware"]["scores"]["host"]["same_as_python_percent"] > 90
    assert "Fine-tuning made it worse" in (folder / "results/report.html").read_text()
    shipped, own = load_model("shipped", "classifier"), load_model(folder, "model")
    assert own.head.weight.equal(shipped.head.weight[[0, 2]])

    labels = beatforge.predict(beatforge.read(beats.parent / "0.csv").signal, 250, release.folder)
    assert list(labels) == ["time_s", "label", "p_narrow", "p_wide"]
    assert ((labels["p_wide"] > 0.5) == (labels["label"] == "wide")).all()


@pytest.mark.system
def test_beat_times_fine_tune_the_detector_which_is_judged_on_our_patients_too(
    beats, shrink, tmp_path
):
    table = shutil.copytree(beats.parent, tmp_path / "files") / beats.name
    pd.read_csv(table).drop(columns="label").to_csv(table, index=False)
    shrink(folder := begin(table)[0], {"examples_per_epoch": 128, "loader_workers": 0})
    release = make(folder)
    compared = release.entry("detector")["fine_tuning"]["validation_f1"]
    assert min(compared["yours"]["tuned"], compared["ours"]["tuned"]) > 97
    recording = beatforge.read(table.parent / "0.csv")
    assert beatforge.analyze(recording.signal, 250, release.folder).beats["label"].notna().all()


def test_predictions_replace_only_predictions(beats, tmp_path):
    out, file = tmp_path / "found.csv", beats.parent / "0.csv"
    for _ in range(2):
        assert predict(file, "--out", out).exit_code == 0
    rows = pd.read_csv(out)
    assert list(rows)[:4] == ["file", "time_s", "label", "p_N"]
    rows.loc[3, "label"] = "F"
    rows.to_csv(out, index=False)
    assert "holds more than a model's labels" in str(predict(file, "--out", out).exception)
    assert pd.read_csv(out)["label"][3] == "F"


@pytest.mark.system
def test_the_tutorial_goes_from_the_table_to_the_emulator(root, real_data, sh, tmp_path):
    text = (root / "docs/tutorial.md").read_text()
    source = {"BEATFORGE_SOURCE": str(real_data.source)}
    for block in re.findall(r"```(?:sh|python)\n.+?```", text, re.DOTALL):
        language, _, code = block.strip("`").partition("\n")
        sh(
            *(["sh", "-e"] if language == "sh" else ["python"]),
            "-c",
            code,
            cwd=tmp_path,
            env=source,
        )
    manifest = json.loads((tmp_path / "project/results/release/manifest.json").read_text())
    assert manifest["models"]["model"]["scores"]["test"]["mean_auc"] > 93
    assert manifest["firmware"]["scores"]["cortex_m4"]["flash_bytes"] < 100_000
    assert manifest["firmware"]["scores"]["host"]["same_as_python_percent"] > 90
    assert len(pd.read_csv(tmp_path / "predictions.csv")) > 1


@pytest.mark.parametrize(
    ("layer", "foretold"),
    [
        ("nn.Linear(8, 8)", ["LiteRT: int8 throughout", "C: our int8 kernels; .* KB of flash"]),
        (
            "nn.LayerNorm(8), nn.Softmax(1)",
            ["LiteRT: none, as it uses LayerNormalization", "C: from emx-onnx-cgen, in floats"],
        ),
    ],
)
def test_check_foretells_the_builds_of_ones_own_network(table, layer, foretold):
    folder, name = begin(table)[0], f"own_{len(layer)}"
    (folder / f"{name}.py").write_text(
        f"""from torch import nn

class Net(nn.Sequential):
    def __init__(self, leads, classes):
        pooled = nn.Conv1d(leads, 8, 5, padding="same"), nn.AdaptiveAvgPool1d(1), nn.Flatten()
        super().__init__(*pooled, {layer}, nn.Linear(8, classes))
"""
    )
    text = (folder / "params.yaml").read_text()
    (folder / "params.yaml").write_text(
        re.sub("network: .*", f'network: {{name: "{name}:Net"}}', text)
    )
    printed = CliRunner().invoke(
        app, ["check", str(folder / "params.yaml")], catch_exceptions=False
    )
    assert [each for each in foretold if not re.search(each, printed.output)] == []
