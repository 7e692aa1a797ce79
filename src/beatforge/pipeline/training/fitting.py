"""One resumable Lightning run."""

import copy
import logging
import math
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import torch
from lightning import Callback, LightningModule, Trainer, seed_everything
from lightning.pytorch.callbacks import EarlyStopping, ModelCheckpoint, TQDMProgressBar
from lightning.pytorch.plugins.environments import LightningEnvironment
from torch import nn

from beatforge.errors import InputError
from beatforge.pipeline.config import Job, NeuralModel
from beatforge.pipeline.training.examples import ExamplesModule
from beatforge.pipeline.training.learner import Learner
from beatforge.pipeline.training.recipes import initial_network, recipe_of

CHECKPOINT = "last.ckpt"
CHECKPOINT_FORMAT = 1
MONITOR = "val/loss"

Watcher = Callable[[list[dict[str, float]]], None]  # gets the curves after each epoch

log = logging.getLogger(__name__)


class History(Callback):
    """Keeps the curves and the best weights inside the checkpoint, so one file resumes a run."""

    def __init__(self, keep_last: bool, watch: Watcher | None) -> None:
        self.keep_last, self.watch = keep_last, watch
        self.rows: list[dict[str, float]] = []
        self.best_weights: dict[str, torch.Tensor] = {}

    def on_train_epoch_end(self, trainer: Trainer, learner: LightningModule) -> None:
        scores = {name: float(value) for name, value in sorted(trainer.callback_metrics.items())}
        lowest = min((row[MONITOR] for row in self.rows), default=math.inf)
        if scores[MONITOR] < (math.inf if self.keep_last else lowest):
            self.best_weights = copy.deepcopy(learner.get_submodule("network").state_dict())
        self.rows.append({"epoch": len(self.rows) + 1, **scores})
        log.info(
            "epoch %d: %s %.5f, val/f1 %.2f",
            len(self.rows),
            MONITOR,
            scores[MONITOR],
            scores["val/f1"],
        )
        if self.watch:
            self.watch(self.rows)

    def state_dict(self) -> dict[str, Any]:
        return {"format": CHECKPOINT_FORMAT, "rows": self.rows, "best_weights": self.best_weights}

    def load_state_dict(self, state_dict: dict[str, Any]) -> None:
        self.rows, self.best_weights = state_dict["rows"], state_dict["best_weights"]
        if self.watch:
            self.watch(self.rows)


class StayStopped(EarlyStopping):
    """Lightning's own trains one more epoch when it resumes a run that had stopped."""

    def on_train_start(self, trainer: Trainer, _: LightningModule) -> None:
        trainer.should_stop = self.wait_count >= self.patience


class DivergedError(InputError):
    """Training never reached a finite validation loss."""


def fit(
    job: Job, data: Path, state: Path, watch: Watcher | None = None
) -> tuple[nn.Module, pd.DataFrame]:
    """Train, or go on from the checkpoint in `state`. Returns the best network and the curves."""
    assert isinstance(job.model, NeuralModel)
    recipe, settings = recipe_of(job.model), job.model.training
    torch.set_num_threads(settings.threads)
    # Deterministic mode would otherwise spend a sixth of its time filling new tensors.
    torch.utils.deterministic.fill_uninitialized_memory = False  # type: ignore[attr-defined]
    logging.getLogger("lightning.pytorch").setLevel(logging.WARNING)
    seed_everything(job.seed, verbose=False)
    network, history = initial_network(job.model), History(not settings.patience, watch)
    examples = ExamplesModule(
        recipe.Examples(data, job, "train"), recipe.Examples(data, job, "validation"), settings
    )
    trainer = Trainer(
        max_epochs=settings.epochs,
        devices=1,
        plugins=[LightningEnvironment()],  # Snakemake deals with the scheduler
        precision="bf16-mixed" if _has_fast_bfloat16() else "32-true",
        deterministic="warn",
        logger=False,
        enable_model_summary=False,
        num_sanity_val_steps=0,
        callbacks=[
            history,
            StayStopped(MONITOR, patience=settings.patience or settings.epochs),
            ModelCheckpoint(state, Path(CHECKPOINT).stem, enable_version_counter=False),
            TQDMProgressBar(refresh_rate=20),
        ],
    )
    checkpoint = state / CHECKPOINT
    if checkpoint.exists():
        log.info("resuming from %s", checkpoint)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(many workers|exists and is not empty|LeafSpec)")
        trainer.fit(
            Learner(network, recipe.objective(job.model), settings),
            datamodule=examples,
            ckpt_path=checkpoint if checkpoint.exists() else None,
            weights_only=True,
        )
    if not history.best_weights:
        raise DivergedError(f"{job.name} diverged; lower its training.learning_rate")
    network.load_state_dict(history.best_weights)
    return network.cpu().eval(), pd.DataFrame(history.rows)


def kept_epoch(curves: pd.DataFrame, job: Job) -> dict[str, float]:
    """The row of the curves whose weights were kept."""
    assert isinstance(job.model, NeuralModel)
    losses = curves[MONITOR].dropna()
    row = losses.idxmin() if job.model.training.patience else losses.index[-1]
    return curves.loc[row].to_dict()


def _has_fast_bfloat16() -> bool:
    if torch.cuda.is_available():
        return torch.cuda.is_bf16_supported(including_emulation=False)
    return bool(torch.cpu.get_capabilities().get("avx512_bf16"))
