"""Our own delineator: a small U-shape over the window around each beat.

The network, its loss, and its entry in a release.
"""

from typing import Annotated, Any

import torch
from pydantic import Field, PositiveInt, validate_call
from torch import Tensor, nn
from torch.nn import functional

from beatforge.pipeline.systems.waves.settings import Settings
from beatforge.pipeline.training.layers import Upsample, convolution
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import waves as runner
from beatforge.runners.labels import OPTIONAL_WAVES, POINTS
from beatforge.runners.waves import FRAME, FRAMES, TRACES
from beatforge.scoring.matching import TOLERANCES_MS

OUTPUTS = len(POINTS) + len(OPTIONAL_WAVES)

DISTANCE_WEIGHT = 1


class Network(nn.Module):
    """Maps (batch, beats, samples, traces) to (batch, beats, frames, 10) logits.

    `channels` are the widths at the frame rate, and at a half and a quarter of it.
    """

    @validate_call
    def __init__(
        self,
        channels: tuple[PositiveInt, PositiveInt, PositiveInt],
        dilations: list[PositiveInt],
        dropout: Annotated[float, Field(ge=0, lt=1)],
    ) -> None:
        super().__init__()
        edge, wave, beat = channels
        self.stem = convolution(FRAME * TRACES, edge, 3)
        self.place = nn.Parameter(0.1 * torch.randn(len(FRAMES) * edge))  # where in the window
        self.edge = convolution(edge, edge, 3)
        self.wave = nn.Sequential(convolution(edge, wave, 4, stride=2), convolution(wave, wave, 3))
        self.beat = convolution(wave, beat, 4, stride=2)
        self.context = nn.ModuleList(convolution(beat, beat, 3, dilation=d) for d in dilations)
        self.dropout = nn.Dropout2d(dropout)
        self.to_wave = Upsample(beat, wave)
        self.to_edge = nn.Sequential(convolution(wave, wave, 3), Upsample(wave, edge))
        self.head = nn.Sequential(convolution(edge, edge, 3), nn.Conv2d(edge, OUTPUTS, 1))
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, windows: Tensor) -> Tensor:
        frames = windows.reshape(-1, 1, len(FRAMES), FRAME * TRACES).permute(0, 3, 1, 2)
        stem = self.stem(frames)
        place = self.place.reshape(1, 1, len(FRAMES), -1).permute(0, 3, 1, 2)
        edge = self.edge(stem + place.to(stem.dtype))
        wave = self.wave(edge)
        beat = self.beat(wave)
        for layer in self.context:
            beat = beat + layer(self.dropout(beat))
        logits = self.head(edge + self.to_edge(wave + self.to_wave(beat)))
        return logits.permute(0, 2, 3, 1).reshape(windows.shape[0], -1, len(FRAMES), OUTPUTS)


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
        cross_entropy = -((1 - lags.abs()).clamp(min=0) * log_probabilities).sum(dim=2)
        errors = (log_probabilities.exp() * lags).sum(dim=2).abs()
        placing = ((cross_entropy + DISTANCE_WEIGHT * errors) * marked).sum() / marked.sum().clamp(
            min=1
        )
        finding = functional.binary_cross_entropy_with_logits(
            presence, batch["present"], batch["known"]
        )

        def by_point(of_p_and_t: Tensor, of_qrs: bool) -> Tensor:
            return functional.pad(of_p_and_t, (0, 1), value=of_qrs)[..., wave_of_point]

        limits = tolerances.to(output.device)
        found, wanted = by_point(presence.sigmoid() > model.threshold, True), marked > 0
        scored = (wanted | by_point(batch["known"] > batch["present"], False)) & (limits > 0)
        misplaced = found & wanted & (errors > limits)  # both a miss and an extra
        predicted = torch.cat([(found & ~misplaced)[scored], misplaced[scored]])
        truth = torch.cat([wanted[scored], torch.zeros_like(misplaced[scored])])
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
