"""The Lightning module that trains every network."""

from collections.abc import Callable
from typing import Any, NamedTuple

import torch
from lightning import LightningModule
from torch import Tensor, nn

from beatforge.pipeline.config import Training
from beatforge.pipeline.training.muon import Muon

MIN_SCHEDULE_STEPS = 20  # the warm-up needs two

Batch = dict[str, Tensor]


class Step(NamedTuple):
    loss: Tensor
    predicted: Tensor
    truth: Tensor


Objective = Callable[[Tensor, Batch], Step]


class Learner(LightningModule):
    def __init__(self, network: nn.Module, objective: Objective, settings: Training) -> None:
        super().__init__()
        self.network, self.objective, self.settings = network, objective, settings
        self.confusion: dict[str, Tensor] = {}

    def training_step(self, batch: Batch) -> Tensor:
        return self._step(batch, "train")

    def validation_step(self, batch: Batch) -> Tensor:
        return self._step(batch, "val")

    def on_validation_epoch_end(self) -> None:
        for stage, counts in self.confusion.items():
            tn, fp, fn, tp = counts.double()
            scores = {
                "f1": 2 * tp / (2 * tp + fp + fn),
                "precision": tp / (tp + fp),
                "recall": tp / (tp + fn),
                "accuracy": (tp + tn) / counts.sum(),
            }
            for name, score in scores.items():
                self.log(f"{stage}/{name}", 100 * score.nan_to_num(), prog_bar=name == "f1")
        self.confusion.clear()

    def configure_optimizers(self) -> Any:
        rate = self.settings.learning_rate
        optimizer = {"adamw": torch.optim.AdamW, "muon": Muon}[self.settings.optimizer](
            self.parameters(), rate, weight_decay=self.settings.weight_decay, fused=True
        )
        steps = max(self.settings.epochs * self.settings.steps_per_epoch, MIN_SCHEDULE_STEPS)
        schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, rate, steps, pct_start=0.1)
        return {"optimizer": optimizer, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}

    def _step(self, batch: Batch, stage: str) -> Tensor:
        loss, predicted, truth = self.objective(self.network(batch["input"]).float(), batch)
        counts = torch.bincount((2 * truth.long() + predicted.long()).flatten(), minlength=4)
        self.confusion[stage] = self.confusion.get(stage, 0) + counts
        self.log(
            f"{stage}/loss", loss, on_step=False, on_epoch=True, batch_size=len(batch["input"])
        )
        return loss
