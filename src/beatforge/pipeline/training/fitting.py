"""One resumable Lightning run."""

import copy
import logging
import math
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import torch
from lightning import Callback, LightningModule, Trainer, seed_everything
from lightning.pytorch.callbacks import EarlyStopping, ModelCheckpoint
from lightning.pytorch.plugins.environments import LightningEnvironment
from torch import nn

from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import NeuralModel, Training
from beatforge.pipeline.progress import report
from beatforge.pipeline.training.attempt import DivergedError, EpochCallback
from beatforge.pipeline.training.device import Device, claim_device
from beatforge.pipeline.training.examples import Examples, ExamplesModule, WithTeacher
from beatforge.pipeline.training.learner import Learner, Objective
from beatforge.runners.runtime import Network

CHECKPOINT = "last.ckpt"
CHECKPOINT_FORMAT = 1
MONITOR = "val/loss"
HARMLESS = (
    ".*(many workers|exists and is not empty|LeafSpec|in eval mode|`srun`)"  # Lightning's warnings
)
GPU_LOCKS = Path("work/gpus")


log = logging.getLogger(__name__)


class Recipe(NamedTuple):
    """What a system brings to training."""

    network: Callable[[], nn.Module]
    examples: Callable[[Path, Job, str], Examples]
    objective: Objective
    teacher: Network | None = None


class Fitted(NamedTuple):
    network: nn.Module
    curves: pd.DataFrame
    kept: dict[str, float]  # the row of the curves that the weights are from
    examples: Examples  # that it learned from


class History(Callback):
    """Keeps the curves and the best weights inside the checkpoint, so one file resumes a run."""

    def __init__(self, keep_last: bool, on_epoch: EpochCallback | None) -> None:
        self.keep_last, self.on_epoch = keep_last, on_epoch
        self.rows: list[dict[str, float]] = []
        self.best_weights: dict[str, torch.Tensor] = {}

    @property
    def kept(self) -> dict[str, float]:
        """The row of the epoch whose weights are kept; empty while none has a finite loss."""
        finite = [row for row in self.rows if math.isfinite(row[MONITOR])]
        candidates = finite[-1:] if self.keep_last else finite
        return min(candidates, key=lambda row: row[MONITOR], default={})

    def on_train_epoch_end(self, trainer: Trainer, learner: LightningModule) -> None:
        scores = {name: float(value) for name, value in sorted(trainer.callback_metrics.items())}
        self.rows.append({"epoch": len(self.rows) + 1, **scores})
        if self.kept is self.rows[-1]:
            self.best_weights = copy.deepcopy(learner.get_submodule("network").state_dict())
        loss, f1 = scores[MONITOR], scores["val/f1"]
        log.info("epoch %d: %s %.5f, val/f1 %.2f", len(self.rows), MONITOR, loss, f1)
        if self.on_epoch:
            self.on_epoch(self.rows)

    def state_dict(self) -> dict[str, Any]:
        return {"format": CHECKPOINT_FORMAT, "rows": self.rows, "best_weights": self.best_weights}

    def load_state_dict(self, state_dict: dict[str, Any]) -> None:
        self.rows, self.best_weights = state_dict["rows"], state_dict["best_weights"]
        if self.on_epoch:
            self.on_epoch(self.rows)


class Progress(Callback):
    def on_train_batch_end(self, trainer: Trainer, *_: Any) -> None:
        share = trainer.global_step / trainer.estimated_stepping_batches
        report(f"epoch {trainer.current_epoch + 1} of {trainer.max_epochs}, {share:.0%}")


class StayStopped(EarlyStopping):
    """Early stopping that trains no further epoch when a stopped run is resumed.

    Checkpoints store its state under this class's name.
    """

    def on_train_start(self, trainer: Trainer, _: LightningModule) -> None:
        trainer.should_stop = self.wait_count >= self.patience


def fit(
    job: Job,
    recipe: Recipe,
    data: Path,
    state: Path,
    on_epoch: EpochCallback | None = None,
    accelerator: str = "auto",
) -> Fitted:
    """Train, or go on from the checkpoint in `state`."""
    assert isinstance(job.model, NeuralModel)
    settings = job.model.training
    torch.set_num_threads(settings.threads)
    # Deterministic mode would otherwise spend a sixth of its time filling new tensors.
    torch.utils.deterministic.fill_uninitialized_memory = False  # type: ignore[attr-defined]
    logging.getLogger("lightning.pytorch").setLevel(logging.WARNING)
    seed_everything(job.seed, verbose=False)
    network, history = recipe.network(), History(not settings.patience, on_epoch)
    train, validation = (recipe.examples(data, job, split) for split in ("train", "validation"))
    dataset = WithTeacher(train, recipe.teacher) if recipe.teacher else train
    examples = ExamplesModule(dataset, validation, settings)
    checkpoint = state / CHECKPOINT
    if checkpoint.exists():
        log.info("resuming from %s", checkpoint)
    with claim_device(accelerator, network, GPU_LOCKS) as device, warnings.catch_warnings():
        log.info("training on %s", device)
        warnings.filterwarnings("ignore", HARMLESS)
        _trainer(settings, device, history, state).fit(
            Learner(network, recipe.objective, settings),
            datamodule=examples,
            ckpt_path=checkpoint if checkpoint.exists() else None,
            weights_only=True,
        )
    if not history.best_weights:
        raise DivergedError(f"{job.name} diverged; lower its training.learning_rate")
    network.load_state_dict(history.best_weights)
    return Fitted(network.cpu().eval(), pd.DataFrame(history.rows), history.kept, train)


def _trainer(settings: Training, device: Device, history: History, state: Path) -> Trainer:
    return Trainer(
        max_epochs=settings.epochs,
        accelerator=device.accelerator,
        devices=[device.index] if device.accelerator == "cuda" else 1,
        plugins=[LightningEnvironment()],  # Snakemake deals with the scheduler
        precision=device.precision,
        deterministic="warn",
        logger=False,
        enable_model_summary=False,
        enable_progress_bar=False,
        num_sanity_val_steps=0,
        callbacks=[
            history,
            StayStopped(MONITOR, patience=settings.patience or settings.epochs),
            ModelCheckpoint(state, Path(CHECKPOINT).stem, enable_version_counter=False),
            Progress(),
        ],
    )
