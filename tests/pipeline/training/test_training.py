import shutil

import pandas as pd
import pytest
import torch

from beatforge.pipeline.config.catalogue import layout_of
from beatforge.pipeline.config.sets import training_sets
from beatforge.pipeline.data.receipts import read_receipt
from beatforge.pipeline.steps.train_model import train_model
from beatforge.pipeline.systems.networks import fit_network
from beatforge.pipeline.training.attempt import Attempt
from beatforge.pipeline.training.examples import Cached, EpochSampler
from beatforge.pipeline.training.learner import Learner

RELEASED_F1 = [82.67148, 86.11714]
TINY = {
    "training.epochs": 3,
    "training.examples_per_epoch": 32,
    "training.validation_examples": 8,
    "training.batch_size": 8,
    "training.echoes": 1,
}


@pytest.mark.parametrize(("model", "workers"), [("detector", 1), ("bilstm", 0), ("classifier", 0)])
def test_a_resumed_run_ends_exactly_where_an_unbroken_one_does(
    demo, data, tmp_path, steps, model, workers
):
    job = demo.job(model).changed(TINY | {"training.loader_workers": workers})
    unbroken, curves, *_ = fit_network(job, data, tmp_path / "a")
    steps.count, steps.limit = 0, 6
    with pytest.raises(steps.Crash):
        fit_network(job, data, tmp_path / "b")
    resumed, resumed_curves, *_ = fit_network(job, data, tmp_path / "b")
    assert steps.count == 6 + 8  # the first epoch was kept
    pd.testing.assert_frame_equal(resumed_curves, curves)
    torch.testing.assert_close(resumed.state_dict(), unbroken.state_dict(), atol=0, rtol=0)


def test_training_stops_early_and_stays_stopped(demo, data, tmp_path, steps):
    still = {"training.epochs": 9, "training.patience": 2, "training.learning_rate": 1e-30}
    job = demo.job("bilstm").changed(TINY | still)
    assert len(fit_network(job, data, tmp_path)[1]) == 3
    assert len(fit_network(job, data, tmp_path)[1]) == 3


def test_training_needs_no_test_record(demo, data, tmp_path):
    shutil.copytree(data, tmp_path / "data")
    for database, splits in demo.data.splits.items():
        layout, folder = layout_of(database), tmp_path / "data" / database
        for name in layout.members_of(splits.test, read_receipt(folder)):
            (folder / name).unlink()
        if not layout.groups:  # challenge-2017 is one archive
            for name in splits.test + splits.test_paced:
                next(folder.rglob(f"{name}.hea")).unlink()
    assert len(fit_network(demo.job("detector").changed(TINY), tmp_path / "data", tmp_path)[1]) == 3


def test_each_example_is_made_once_and_echoed():
    made = []

    class Counted:
        def __getitem__(self, index):
            made.append(index)
            return index

    indices, examples = EpochSampler(5000, echoes=3), Cached(Counted())
    indices.set_epoch(1)
    assert sorted(examples[index] for index in indices) == sorted(3 * made)
    assert made == list(range(5000, 10000))


@pytest.mark.parametrize(("patience", "kept"), [(5, 1), (None, 3)])
def test_patience_decides_whose_weights_are_kept(demo, data, tmp_path, monkeypatch, patience, kept):
    def worsen(self, batch):
        self.network.head.bias.data.fill_(10 * (self.current_epoch + 1))
        original(self, batch)

    original = Learner.validation_step
    monkeypatch.setattr(Learner, "validation_step", worsen)
    job = demo.job("bilstm").changed(TINY | {"training.patience": patience})
    network, _, row, _ = fit_network(job, data, tmp_path)
    assert network.head.bias.item() == 10 * kept
    assert row["epoch"] == kept


def test_a_released_checkpoint_is_taken_over_and_resumed(root, demo, data, tmp_path, steps):
    (state := tmp_path / "work/bilstm-released").mkdir(parents=True)
    shutil.copy(root / "tests/released/checkpoint-1.ckpt", state / "last.ckpt")
    job, folders = demo.job("bilstm"), (tmp_path / name for name in ("work", "out", "checkpoints"))
    train_model(job, training_sets(job), data, *folders, Attempt("new", "released"))
    assert steps.count == 0  # it had finished
    assert pd.read_csv(tmp_path / "out/curves.csv")["val/f1"].tolist() == pytest.approx(
        RELEASED_F1, abs=1e-4
    )
