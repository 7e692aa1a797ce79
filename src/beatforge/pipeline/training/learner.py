"""The Lightning module that trains every network."""

from collections.abc import Callable
from typing import Any, NamedTuple

import torch
from lightning import LightningModule
from torch import Tensor, nn

from beatforge.pipeline.config.models import Training
from beatforge.pipeline.training.muon import Muon

MIN_SCHEDULE_STEPS = 20  # the warm-up needs two

Batch = dict[str, Tensor]


class Step(NamedTuple):
    loss: Tensor
    predicted: Tensor
    truth: Tensor
    classes: int = 2
    judged: dict[str, int] | None = None  # the classes that scores are a mean over; else class 1


Objective = Callable[[Tensor, Batch], Step]


class Learner(LightningModule):
    def __init__(self, network: nn.Module, objective: Objective, settings: Training) -> None:
        super().__init__()
        self.network, self.objective, self.settings = network, objective, settings
        self.seed = torch.initial_seed()
        self.confusion: dict[str, Tensor] = {}
        self.judged: dict[str, int] = {}

    def on_train_batch_start(self, *_: Any) -> None:
        # A checkpoint does not hold the random state, and dropout must not notice a resume.
        torch.manual_seed(self.seed + self.global_step)

    def training_step(self, batch: Batch) -> Tensor:
        return self._step(batch, "train")

    def validation_step(self, batch: Batch) -> Tensor:
        return self._step(batch, "val")

    def on_validation_epoch_end(self) -> None:
        for stage, on_device in self.confusion.items():
            counts = on_device.cpu()  # Apple's GPUs have no float64
            right, (found, wanted) = counts.diag().double(), (counts.sum(axis) for axis in (0, 1))
            f1 = (2 * right / (found + wanted)).nan_to_num()
            judged = list(self.judged.values()) or [1]
            scores = {
                "f1": f1[judged].mean(),
                "precision": (right / found).nan_to_num()[judged].mean(),
                "recall": (right / wanted).nan_to_num()[judged].mean(),
                "accuracy": right.sum() / counts.sum(),
                **{f"f1_{name}": f1[index] for name, index in self.judged.items()},
            }
            for name, score in scores.items():
                self.log(f"{stage}/{name}", 100 * float(score.nan_to_num()))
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
        output = self.network(batch["input"]).float()
        loss, predicted, truth, classes, judged = self.objective(output, batch)
        cells = (classes * truth.long() + predicted.long()).flatten()
        counts = torch.bincount(cells, minlength=classes**2).reshape(classes, classes)
        self.confusion[stage], self.judged = self.confusion.get(stage, 0) + counts, judged or {}
        self.log(f"{stage}/loss", loss, on_step=False, on_epoch=True, batch_size=len(output))
        return loss
