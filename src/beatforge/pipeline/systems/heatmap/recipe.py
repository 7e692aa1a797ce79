"""Our own QRS detector: a small U-shape with a dilated middle that sees 3 s each way.

The network, its loss, and its entry in a release.
"""

from typing import Any

import torch
from pydantic import PositiveInt, validate_call
from torch import Tensor, nn
from torch.nn import functional

from beatforge.pipeline.systems.heatmap.settings import Settings
from beatforge.pipeline.training.layers import Upsample, convolution
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import heatmap as runner

OFFSET_WEIGHT = 0.03


class Network(nn.Module):
    """Maps (batch, samples) to (batch, samples / 4, 2): a logit and an offset for each frame.

    `channels` are the widths at 1/4, 1/8, 1/16 and 1/32 of the sampling rate. Most weights sit at
    the lowest rate, where they cost least. Multiples of 16 fill ONNX Runtime's int8 kernels.
    """

    @validate_call
    def __init__(
        self,
        channels: tuple[PositiveInt, PositiveInt, PositiveInt, PositiveInt],
        dilations: list[PositiveInt],
    ) -> None:
        super().__init__()
        stem, wave, beat, rhythm = channels
        self.wave = nn.Sequential(convolution(4, stem, 5), convolution(stem, wave, 4, stride=2))
        self.beat = nn.Sequential(convolution(wave, beat, 4, stride=2), convolution(beat, beat, 3))
        self.rhythm = convolution(beat, rhythm, 4, stride=2)
        self.context = nn.ModuleList(convolution(rhythm, rhythm, 3, dilation=d) for d in dilations)
        self.to_beat = Upsample(rhythm, beat)
        self.to_wave = nn.Sequential(convolution(beat, beat, 3), Upsample(beat, wave))
        self.head = nn.Sequential(convolution(wave, wave, 1), nn.Conv2d(wave, 4, 1))
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, signal: Tensor) -> Tensor:
        batch = signal.shape[0]
        wave = self.wave(signal.reshape(batch, 1, -1, 4).permute(0, 3, 1, 2))
        beat = self.beat(wave)
        rhythm = self.rhythm(beat)
        for layer in self.context:
            rhythm = rhythm + layer(rhythm)
        frames = self.head(wave + self.to_wave(beat + self.to_beat(rhythm)))
        return frames.permute(0, 2, 3, 1).reshape(batch, -1, 2)


def objective(model: Settings) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, offsets = output.unbind(dim=2)
        hot, scored = batch["hot"], batch["scored"]
        target = hot
        if "teacher_output" in batch:
            target = hot.lerp(batch["teacher_output"][..., 0].sigmoid(), model.teacher_share)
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
