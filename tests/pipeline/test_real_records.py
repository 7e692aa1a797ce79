"""The committed release still scores on real records what the committed results say."""

import numpy as np
import pandas as pd
import pytest

import beatforge
from beatforge.analysis.chain import as_marker
from beatforge.analysis.detection import as_finder
from beatforge.analysis.release import load_release
from beatforge.pipeline.config.sets import with_needs
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import load_record
from beatforge.pipeline.data.waves import load_leads
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.steps.add_noise import add_noise
from beatforge.pipeline.tasks.conditions import stress_test
from beatforge.pipeline.tasks.episodes import Analysed, LabelledRecord
from beatforge.runners.qvat import Qvat
from beatforge.scoring import delineation
from beatforge.scoring.detection import pooled_scores, tally
from beatforge.scoring.matching import compare


@pytest.mark.parametrize("model", ["detector", "bilstm", "qvat"])
@pytest.mark.parametrize("name", ["100", "105", "228"])
def test_counts_on_one_record(root, real_data, model, name):
    folder = root / "results/models" / model
    table = pd.read_csv(folder / "evaluation/records.csv", dtype={"record": str})
    row = table.query("set == 'mitdb' and record == @name").iloc[0]
    record = load_record(real_data("mitdb", name), "mitdb", name)
    result = tally(lambda signal, fs: beatforge.detect(signal, fs, folder / "export"), record)
    # Processors round differently, which may tip a beat at the threshold.
    assert (result.tp, result.fp, result.fn) == pytest.approx((row.tp, row.fp, row.fn), abs=2)


@pytest.mark.parametrize(
    ("name", "counts"), [("100", (2272, 0, 1)), ("105", (2556, 39, 16)), ("228", (2035, 13, 18))]
)
def test_qvats_search_back_counts_as_in_the_run_of_the_extras(real_data, name, counts):
    record = load_record(real_data("mitdb", name), "mitdb", name)
    result = tally(as_finder(Qvat(0.4, search_back=True)), record)
    assert (result.tp, result.fp, result.fn) == pytest.approx(counts, abs=2)


def test_the_shipped_detectors_headline_figures(root, real_data):
    data = (params := load_params(root / "params.yaml")).data
    real_data("nstdb")
    folder = real_data("mitdb", *data.records("mitdb", "test"))
    records = [load_record(folder, "mitdb", name) for name in data.records("mitdb", "test")]
    stress = stress_test(data, params.evaluation.detection)
    stress = stress.model_copy(update={"kinds": ("em",), "snr_db": (0,)})
    for each in with_needs([stress]):
        add_noise(each, folder)
    committed = pd.read_csv(root / "results/detection/f1.csv")

    clean = pooled_scores(beatforge.detect, records)
    assert clean["tp"] + clean["fn"] == 49712
    assert clean["f1"] == pytest.approx(committed.query("set == 'mitdb'").detector.item(), abs=0.01)
    assert clean["median_abs_error_samples"] <= 1
    noisy = pooled_scores(beatforge.detect, noisy_records(folder, stress, records))
    row = committed.query("set == 'stress' and noise == 'em' and snr_db == 0")
    assert noisy["f1"] == pytest.approx(row.detector.item(), abs=0.05)


def test_flutter_is_not_scored_and_mlii_is_found_by_name(real_data):
    folder = real_data("mitdb", "114", "207")
    assert len(load_record(folder, "mitdb", "207").unscored) == 6
    record = load_record(folder, "mitdb", "114")
    assert (record.leads.index(record.lead), record.lead) == (1, "MLII")


@pytest.mark.parametrize("name", ["200", "232"])
def test_the_shipped_classifiers_counts_on_one_record(root, real_data, name):
    table = pd.read_csv(
        root / "results/models/classifier/evaluation/records.csv", dtype={"record": str}
    )
    committed = table.query("set == 'mitdb' and record == @name").set_index("class")
    record = load_record(real_data("mitdb", name), "mitdb", name)
    beats = beatforge.detect(record.signal, record.fs)
    labels, _ = load_release().runner("classifier")(record.signal, record.fs, beats)
    wanted, got = compare(record, beats).pairs.T
    truth = record.labels[wanted]
    right = pd.Series(truth[truth == labels[got]]).value_counts()
    assert right.tolist() == pytest.approx(committed["tp"][right.index].tolist(), abs=5)

    # `analyze` gives the rhythm model's revision of these labels, so it may get more of them right.
    table = beatforge.analyze(record.signal, record.fs).beats
    wanted, got = compare(record, table["sample"].to_numpy()).pairs.T
    truth, labels = record.labels[wanted], table["label"].to_numpy()[got]
    for label, count in committed["tp"].items():
        assert ((truth == label) & (labels == label)).sum() >= count - 5


@pytest.mark.parametrize("name", ["202", "219"])
def test_analyze_finds_the_fibrillation_that_was_scored(root, real_data, name):
    table = pd.read_csv(
        root / "results/models/rhythm/evaluation/records.csv", dtype={"record": str}
    )
    committed = table.query("set == 'mitdb' and record == @name").iloc[0]
    record = load_record(real_data("mitdb", name), "mitdb", name)
    found = LabelledRecord.of(load_release().models(), record).atrial().scores
    assert [found["se"], found["ppv"]] == pytest.approx([committed.se, committed.ppv], abs=1)


def test_one_sample_in_a_hundred_missing_costs_no_pause(real_data):
    record = load_record(real_data("mitdb", "232"), "mitdb", "232")
    lacking = np.where(np.random.default_rng(0).random(len(record.signal)) < 0.01, np.nan, 0)
    with pytest.warns(UserWarning, match="asystole"):
        whole, found = [
            beatforge.analyze(record.signal + n, record.fs).summary for n in (0, lacking)
        ]
    assert whole["pauses"] > 100
    assert found["pauses"] == pytest.approx(whole["pauses"], abs=2)
    assert found["heart_rate_bpm"] == pytest.approx(whole["heart_rate_bpm"], abs=0.2)


def test_clipped_samples_do_not_split_ventricular_fibrillation(real_data):
    record = load_record(real_data("cudb", "cu27"), "cudb", "cu27")
    assert np.isnan(record.recorded_signal).any()
    tally = Analysed.of(load_release().models(), record).ventricular()
    assert tally.found == tally.alarms - tally.false_alarms == tally.episodes


def test_ludb_beat_types_follow_from_the_diagnoses(real_data):
    folder = real_data("ludb", "1", "8", "34", "72")
    found = [load_record(folder, "ludb", name) for name in ("1", "8", "34", "72")]
    assert [(r.beat_types[0], r.rhythms[0]) for r in found] == [
        ("N", ""),
        ("", "AFIB"),
        ("/", ""),
        ("", ""),
    ]


def test_the_shipped_delineators_headline_figure(root, real_data):
    names = load_params(root / "params.yaml").data.records("ludb", "test")
    folder, release = real_data("ludb", *names), load_release()
    mark = as_marker(release.models())
    scores = delineation.pooled_scores(mark, [load_leads(folder, "ludb", n)[1] for n in names])
    committed = release.manifest["models"]["delineator"]["scores"]["ludb_ii"]
    assert scores["qrs_on"]["marks"] == committed["qrs_on"]["marks"]
    assert scores["f1"] == pytest.approx(committed["f1"], abs=0.3)
