import shutil

import numpy as np
import pandas as pd
import pytest

from beatforge.pipeline.config.models import Balancing
from beatforge.pipeline.config.sets import BalancedBeats, training_sets
from beatforge.pipeline.data.beats import balance, load_beats
from beatforge.pipeline.steps import data_with
from beatforge.pipeline.systems import part

TABLE = pd.DataFrame(
    {"time_s": np.arange(111.0), "target": [0] * 100 + [1] * 10 + [2], "weight": 1}
)


def balanced(**settings):
    return balance(TABLE, Balancing(**settings), np.random.default_rng(0))


@pytest.mark.parametrize(
    ("settings", "counts"),
    [
        ({"method": "none"}, [100, 10, 1]),
        ({"method": "undersample"}, [1, 1, 1]),
        ({"method": "undersample", "per_class": 20}, [20, 10, 1]),
        ({"method": "time_shift", "per_class": 20}, [20, 20, 20]),
        ({"method": "weighted"}, [1, 1, 1]),
        ({"method": "weighted", "power": 0.5}, [10, 10**0.5, 1]),
    ],
)
def test_each_method_gives_each_class_its_weight(settings, counts):
    assert balanced(**settings).groupby("target")["weight"].sum().tolist() == pytest.approx(counts)


def test_copies_are_shifted_a_little_and_keep_their_class():
    table = balanced(method="time_shift", per_class=20, shift_s=0.01)
    originals = table["time_s"].round().astype(int)
    assert table["time_s"].is_unique
    assert (table["time_s"] - originals).abs().max() <= 0.01
    assert table["target"].tolist() == TABLE["target"][originals].tolist()


def originals(data, job, split):
    """The beats that the rows of a split were made from, repeats included."""
    beats = load_beats(data, job, split)
    return [
        (record.name, np.abs(record.beats / record.fs - time_s).argmin())
        for index, time_s in zip(beats.table["record"], beats.table["time_s"], strict=True)
        for record in [beats.records[index]]
    ]


@pytest.mark.parametrize(
    ("model", "shares_patients", "shares_beats"),
    [
        ("spectrogram", False, False),
        ("spectrogram_by_beat", True, False),
        ("spectrogram_balanced_first", True, True),
    ],
)
def test_only_the_papers_own_order_leaks_beats(demo, data, model, shares_patients, shares_beats):
    train, test = (originals(data, demo.job(model), split) for split in ("train", "validation"))
    assert bool(set(train) & set(test)) == shares_beats
    assert bool(dict(train).keys() & dict(test).keys()) == shares_patients
    assert len(set(train)) < len(train)
    assert (len(set(test)) < len(test)) == shares_beats  # or else those beats were not balanced


def test_a_class_can_be_cut_to_its_first_beats_by_record():
    table = pd.DataFrame({"record": ["103", "100", "100"], "time_s": [0, 9, 2], "target": 0})
    settings = Balancing(method="undersample", per_class=2, keep="first")
    assert balance(table, settings, np.random.default_rng(0))["time_s"].tolist() == [2, 9]


def test_a_split_by_beat_deals_every_beat_once(demo, data):
    job = demo.job("cnn_1d_by_beat")
    parts = [originals(data, job, split) for split in ("train", "validation", "test")]
    total = sum(len(record.beats) for record in load_beats(data, job, "test").records)
    assert len({beat for part in parts for beat in part}) == sum(map(len, parts)) == total
    assert len(parts[2]) / total == pytest.approx(0.33, abs=0.01)


def test_non_qrs_examples_are_far_from_every_beat(demo, data):
    beats = load_beats(data, demo.job("spectrogram_non_qrs"), "train")
    false = beats.table[beats.table["target"] == 5]
    assert len(false)
    for index, time_s in zip(false["record"], false["time_s"], strict=True):
        record = beats.records[index]
        assert np.abs(record.beats / record.fs - time_s).min() > 0.1


def test_the_counts_say_what_balancing_did(demo, data):
    balanced = BalancedBeats.of(demo.job("spectrogram"))
    counts = pd.read_csv(balanced.folder(data) / "counts.csv").set_index(["split", "label"])
    for column, folder in (
        ("before", balanced.table.folder(data)),
        ("after", balanced.folder(data)),
    ):
        table = pd.read_csv(folder / "beats.csv")
        assert counts[column].to_dict() == table.groupby(["split", "label"]).size().to_dict()
    assert set(counts.loc["train", "after"]) == {200}
    assert counts.loc["validation", "after"].equals(counts.loc["validation", "before"])


def test_training_draws_from_the_stored_table(demo, data, tmp_path):
    shutil.copytree(data, data := tmp_path / "data")
    path = BalancedBeats.of(job := demo.job("cnn_1d")).folder(data) / "beats.csv"
    pd.read_csv(path).query("label == 'abnormal'").to_csv(path, index=False)
    examples = part("segment", "recipe").Examples(data, job, "train")
    assert {int(examples[index]["target"]) for index in range(30)} == {1}


def test_a_trial_makes_the_sets_that_no_rule_has_made_and_leaves_none(demo, data):
    job = demo.job("cnn_1d")
    variant, before = job.changed({"balancing.method": "undersample"}), sorted(data.rglob("*"))
    with data_with(training_sets(variant), training_sets(job), data) as folder:
        assert load_beats(folder, variant, "train").table["target"].value_counts().nunique() == 1
    assert sorted(data.rglob("*")) == before
