"""The loss, and what a release says of the network."""

from typing import Any

import torch
from torch import Tensor
from torch.nn import functional

from beatforge.pipeline.systems.waves.settings import Settings
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import waves as runner
from beatforge.runners.labels import POINTS
from beatforge.scoring.matching import TOLERANCES_MS

DISTANCE_WEIGHT = 1


def objective(model: Settings) -> Objective:
    tolerances_ms = torch.tensor([TOLERANCES_MS.get(point, 0) for point in POINTS])
    tolerances = tolerances_ms / 1000 * runner.FS / runner.FRAME
    wave_of_point = [{"p": 0, "t": 1, "qrs": 2}[point.split("_")[0]] for point in POINTS]

    def step(output: Tensor, batch: Batch) -> Step:
        logits, presence = output[..., : len(POINTS)], output[..., len(POINTS) :].mean(dim=2)
        marked, frames = batch["marked"], torch.arange(len(runner.FRAMES), device=output.device)
        lags = frames[:, None] - batch["frame"][:, :, None]
        log_probabilities = logits.log_softmax(dim=2)
        # The two frames around a mark share it, so that the mean of the target is the mark.
        surprise = -((1 - lags.abs()).clamp(min=0) * log_probabilities).sum(dim=2)
        errors = (log_probabilities.exp() * lags).sum(dim=2).abs()
        placing = ((surprise + DISTANCE_WEIGHT * errors) * marked).sum() / marked.sum().clamp(min=1)
        finding = functional.binary_cross_entropy_with_logits(
            presence, batch["there"], batch["known"]
        )

        def by_point(of_p_and_t: Tensor, of_qrs: bool) -> Tensor:
            return functional.pad(of_p_and_t, (0, 1), value=of_qrs)[..., wave_of_point]

        limits = tolerances.to(output.device)
        found, wanted = by_point(presence.sigmoid() > model.threshold, True), marked > 0
        scored = (wanted | by_point(batch["known"] > batch["there"], False)) & (limits > 0)
        astray = found & wanted & (errors > limits)  # both a miss and an extra
        predicted = torch.cat([(found & ~astray)[scored], astray[scored]])
        truth = torch.cat([wanted[scored], torch.zeros_like(astray[scored])])
        return Step(placing + finding, predicted, truth)

    return step


def describe(model: Settings) -> dict[str, Any]:
    offsets = runner.OFFSETS
    return {
        "settings": model.model_dump(
            include={"threshold", "irregular_threshold", "unconducted_threshold", "faintest_p"}
        ),
        "input": {
            "shape": ["batch", "beats", len(offsets), runner.TRACES],
            "fs": runner.FS,
            "offsets": offsets[[0, -1]].tolist(),
        },
        "output": {"shape": ["batch", "beats", len(runner.FRAMES), len(POINTS) + 2]},
        "labels": [*POINTS, "p_present", "t_present"],
    }
