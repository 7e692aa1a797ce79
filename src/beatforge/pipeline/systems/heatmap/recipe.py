"""Our own QRS detector: a small U-shape with a dilated middle that sees 3 s each way."""

from dataclasses import replace
from typing import Any

import numpy as np
import torch
from pydantic import validate_call
from torch import Tensor, nn
from torch.nn import functional

from beatforge.dsp.peaks import snap_to_extremum
from beatforge.pipeline.data import augmentation, standstill
from beatforge.pipeline.data.noise import signal_power
from beatforge.pipeline.data.records import Record, marked_records
from beatforge.pipeline.systems.heatmap import variations
from beatforge.pipeline.systems.heatmap.settings import Settings
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.layers import Size, Upsample, convolution
from beatforge.pipeline.training.learner import Batch, Objective, Step
from beatforge.runners import heatmap as runner

WINDOW = 1024
REACH = 1.5 * runner.FRAME  # frames this near a beat are hot: three of them, 133 ms
SNAP_RADIUS = 4
NO_ECG_SHARE, STANDSTILL_SHARE = 0.04, 0.06
BURST_SHARE = 0.3
OFFSET_WEIGHT = 0.03


class Examples(examples.RecordExamples):
    """Heavily augmented strips, with a heat map of their beats."""

    fs = runner.FS

    def chosen(self, records: list[Record]) -> list[Record]:
        return marked_records(records)

    def as_source(self, record: Record) -> Record:
        return variations.as_source(record, runner.FS)

    def draw(self, rng: np.random.Generator) -> examples.Example:
        source = self.any_source(rng)
        strip = variations.draw_strip(source, runner.FS, WINDOW, rng)
        # The databases mark different points of a complex; its largest deflection suits any lead.
        strip = replace(strip, beats=snap_to_extremum(strip.signal, strip.beats, SNAP_RADIUS))
        inside = strip.beats[strip.beats < WINDOW].astype(np.int64)
        power = signal_power(strip.signal, strip.fs, inside) if len(inside) else 1
        strip = variations.vary_heart(variations.mask_invisible(strip), rng)
        size, noisy_share = np.sqrt(8 * power), self.model.noise.share
        if rng.random() < NO_ECG_SHARE:
            other = size * variations.no_ecg(strip.time_s, rng)
            strip = augmentation.Strip(strip.fs, other, np.empty(0), np.ones(WINDOW, bool))
        elif rng.random() < STANDSTILL_SHARE:
            strip, noisy_share = standstill.with_standstill(strip, size, rng), noisy_share / 4
        if rng.random() < noisy_share:
            noise = self.bank.draw(self.model.noise, power, WINDOW, rng)
            if rng.random() < BURST_SHARE:
                noise *= augmentation.burst(WINDOW, rng)
            strip = replace(strip, signal=strip.signal + noise)
        strip = replace(strip, signal=strip.signal + self.artefacts(power, WINDOW, rng))
        strip = augmentation.vary_device(strip, rng)
        strip = variations.add_artefacts(strip, size, rng)
        return {"input": runner.prepare(strip.signal.astype(np.float32)), **targets(strip)}


def targets(strip: augmentation.Strip) -> examples.Example:
    centres = runner.frame_centres(np.arange(WINDOW // runner.FRAME))
    beats = np.r_[-WINDOW, strip.beats, 2 * WINDOW]
    offset = beats[np.searchsorted((beats[1:] + beats[:-1]) / 2, centres)] - centres
    scored = strip.scored.reshape(-1, runner.FRAME).all(axis=1)
    return {"hot": np.abs(offset) <= REACH, "offset": offset, "scored": scored}


class Network(nn.Module):
    """Maps (batch, samples) to (batch, samples / 4, 2): a logit and an offset for each frame.

    `channels` are the widths at 1/4, 1/8, 1/16 and 1/32 of the sampling rate. Most weights sit at
    the lowest rate, where they cost least. Multiples of 16 fill ONNX Runtime's int8 kernels.
    """

    @validate_call
    def __init__(self, channels: tuple[Size, Size, Size, Size], dilations: list[Size]) -> None:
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
    scaling = examples.scaling(runner)
    return {
        "settings": {"threshold": model.threshold, "crowded_threshold": model.crowded_threshold},
        "input": {"shape": ["batch", "samples"], "samples_multiple_of": runner.BLOCK, **scaling},
        "output": {"shape": ["batch", f"samples / {runner.FRAME}", 2]},
        "labels": ["qrs_logit", "offset_samples"],
    }
