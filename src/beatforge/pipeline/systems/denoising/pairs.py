"""Noisy and clean versions of a signal, as the autoencoder + BiLSTM is trained and scored on."""

from dataclasses import replace

import numpy as np

from beatforge.dsp.filters import moving_mean, moving_rms
from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import span
from beatforge.pipeline.data.records import Record
from beatforge.runners import denoising as runner


def at_denoising_rate(record: Record) -> Record:
    """The scored channel and its marks at the paper's 250 Hz."""
    ratio, signal = runner.FS / record.fs, resample(record.signal, record.fs, runner.FS)
    beats, unscored = np.rint(record.beats * ratio).astype(np.int64), record.unscored * ratio
    return replace(record.with_signal(signal), fs=runner.FS, beats=beats, unscored=unscored)


def prepare_pair(noisy: np.ndarray, clean: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The network's input for `noisy`, and `clean` without its baseline on the same scale."""
    centred = [each - moving_mean(each, runner.BASELINE_WIDTH) for each in (noisy, clean)]
    return runner.prepare(noisy), centred[1] / moving_rms(centred[0], runner.LEVEL_WIDTH)


def marked_samples(record: Record) -> np.ndarray:
    """True on the five samples around each reference beat."""
    marked = np.zeros(len(record.signal), bool)
    marked.put(record.beats[:, None] + span(runner.LABEL_RADIUS), True, mode="clip")
    return marked
