"""The detector's examples: heavily augmented strips, with a heat map of their beats."""

from dataclasses import replace

import numpy as np

from beatforge.dsp.peaks import snap_to_extremum
from beatforge.pipeline.data import augmentation
from beatforge.pipeline.data.model_labels import marked_records
from beatforge.pipeline.data.noise import signal_power
from beatforge.pipeline.data.records import Record
from beatforge.pipeline.systems.heatmap import variations
from beatforge.pipeline.training import examples
from beatforge.runners import heatmap as runner

WINDOW = 1024
REACH = 1.5 * runner.FRAME  # frames this near a beat are hot: three of them, 133 ms
SNAP_RADIUS = 4
NO_ECG_SHARE = 0.04
BURST_SHARE = 0.3


class Examples(examples.RecordExamples):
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
        if rng.random() < NO_ECG_SHARE:
            other = np.sqrt(8 * power) * variations.no_ecg(strip.time_s, rng)
            strip = augmentation.Strip(strip.fs, other, np.empty(0), np.ones(WINDOW, bool))
        if rng.random() < self.model.noise.share:
            noise = self.bank.draw(self.model.noise, power, WINDOW, rng)
            if rng.random() < BURST_SHARE:
                noise *= augmentation.burst(WINDOW, rng)
            strip = replace(strip, signal=strip.signal + noise)
        strip = replace(strip, signal=strip.signal + self.artefacts(power, WINDOW, rng))
        strip = augmentation.vary_device(strip, rng)
        strip = variations.add_artefacts(strip, np.sqrt(8 * power), rng)
        return {"input": runner.prepare(strip.signal.astype(np.float32)), **targets(strip)}


def targets(strip: augmentation.Strip) -> examples.Example:
    centres = runner.frame_centres(np.arange(WINDOW // runner.FRAME))
    beats = np.r_[-WINDOW, strip.beats, 2 * WINDOW]
    offset = beats[np.searchsorted((beats[1:] + beats[:-1]) / 2, centres)] - centres
    scored = strip.scored.reshape(-1, runner.FRAME).all(axis=1)
    return {"hot": np.abs(offset) <= REACH, "offset": offset, "scored": scored}
