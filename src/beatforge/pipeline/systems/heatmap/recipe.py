"""The loss, and what a release says of the network."""

from typing import Any

from torch import Tensor
from torch.nn import functional

from beatforge.pipeline.systems.heatmap.settings import Settings
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import heatmap as runner

OFFSET_WEIGHT = 0.03


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, offsets = output.unbind(dim=2)
        hot, scored = batch["hot"], batch["scored"]
        target = hot
        if "taught" in batch:
            target = hot.lerp(batch["taught"][..., 0].sigmoid(), model.taught_share)
        finding = functional.binary_cross_entropy_with_logits(logits, target, scored)
        errors = functional.smooth_l1_loss(offsets, batch["offset"], reduction="none", beta=0.5)
        placing = (errors * hot * scored).sum() / hot.sum().clamp(min=1)
        found = logits.sigmoid() > model.threshold
        return Step(finding + OFFSET_WEIGHT * placing, found[scored > 0], hot[scored > 0])

    return step


def describe(model: Settings) -> dict[str, Any]:
    return {
        "settings": {"threshold": model.threshold, "crowded_threshold": model.crowded_threshold},
        "input": {
            "shape": ["batch", "samples"],
            "fs": runner.FS,
            "samples_multiple_of": runner.BLOCK,
            "baseline_width": runner.BASELINE_WIDTH,
            "level_width": runner.LEVEL_WIDTH,
            "limit": runner.LIMIT,
        },
        "output": {"shape": ["batch", f"samples / {runner.FRAME}", 2]},
        "labels": ["qrs_logit", "offset_samples"],
    }
