"""How our own detector learns: heavily augmented strips in, a heat map of beats out."""

from dataclasses import replace
from typing import Any

import numpy as np
from torch import Tensor
from torch.nn import functional

from beatforge.analysis import heatmap
from beatforge.dsp.peaks import snap_to_extremum
from beatforge.pipeline.config import HeatmapModel
from beatforge.pipeline.data import augmentation
from beatforge.pipeline.data.noise import signal_power
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.training import examples
from beatforge.pipeline.training.learner import Batch, Objective, Step

WINDOW = 1024
REACH = 1.5 * heatmap.FRAME  # frames this near a beat are hot: three of them, 133 ms
SNAP_RADIUS = 4
NOISE_ONLY_SHARE = 0.02
BURST_SHARE = 0.3
OFFSET_WEIGHT = 0.03


class Examples(examples.RecordExamples):
    fs = heatmap.FS

    def as_source(self, record: Record) -> Record:
        return augmentation.as_source(record, heatmap.FS)

    def draw(self, rng: np.random.Generator) -> examples.Example:
        source = self.any_source(rng)
        strip = augmentation.draw_strip(source, heatmap.FS, WINDOW, rng)
        # The databases mark different points of a complex; its largest deflection suits any lead.
        strip = replace(strip, beats=snap_to_extremum(strip.signal, strip.beats, SNAP_RADIUS))
        inside = strip.beats[strip.beats < WINDOW].astype(np.int64)
        power = signal_power(strip.signal, strip.fs, inside) if len(inside) else 1
        strip = augmentation.vary_heart(augmentation.mask_invisible(strip), rng)
        if rng.random() < NOISE_ONLY_SHARE:
            strip = replace(strip, signal=np.zeros(WINDOW), beats=np.empty(0))
        if rng.random() < self.model.noise.share:
            noise = self.bank.draw(self.model.noise, power, WINDOW, rng)
            if rng.random() < BURST_SHARE:
                noise *= augmentation.burst(WINDOW, rng)
            strip = replace(strip, signal=strip.signal + noise)
        strip = augmentation.vary_device(strip, rng)
        strip = augmentation.add_artefacts(strip, np.sqrt(8 * power), rng)
        return {"input": heatmap.prepare(strip.signal.astype(np.float32)), **targets(strip)}


def targets(strip: augmentation.Strip) -> examples.Example:
    centres = heatmap.frame_centres(np.arange(WINDOW // heatmap.FRAME))
    beats = np.r_[-WINDOW, strip.beats, 2 * WINDOW]
    offset = beats[np.searchsorted((beats[1:] + beats[:-1]) / 2, centres)] - centres
    scored = strip.scored.reshape(-1, heatmap.FRAME).all(axis=1)
    return {"hot": np.abs(offset) <= REACH, "offset": offset, "scored": scored}


def objective(model: HeatmapModel) -> Objective:
    def step(output: Tensor, batch: Batch) -> Step:
        logits, offsets = output.unbind(dim=2)
        hot, scored = batch["hot"], batch["scored"]
        finding = functional.binary_cross_entropy_with_logits(logits, hot, scored)
        errors = functional.smooth_l1_loss(offsets, batch["offset"], reduction="none", beta=0.5)
        placing = (errors * hot * scored).sum() / hot.sum().clamp(min=1)
        found = logits.sigmoid() > model.threshold
        return Step(finding + OFFSET_WEIGHT * placing, found[scored > 0], hot[scored > 0])

    return step


def describe(model: HeatmapModel) -> dict[str, Any]:
    return {
        "settings": {"threshold": model.threshold, "crowded_threshold": model.crowded_threshold},
        "input": {
            "shape": ["batch", "samples"],
            "fs": heatmap.FS,
            "samples_multiple_of": heatmap.BLOCK,
            "baseline_width": heatmap.BASELINE_WIDTH,
            "level_width": heatmap.LEVEL_WIDTH,
            "limit": heatmap.LIMIT,
        },
        "output": {"shape": ["batch", f"samples / {heatmap.FRAME}", 2]},
        "labels": ["qrs_logit", "offset_samples"],
    }
