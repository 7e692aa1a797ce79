"""nstdb noise and mains hum, mixed at signal-to-noise ratios as WFDB's nst defines them."""

from functools import cached_property
from pathlib import Path

import numpy as np
import wfdb
from numpy.random import Generator

from beatforge.dsp.resampling import resample
from beatforge.dsp.windows import around, span
from beatforge.pipeline.config.catalogue import NOISE_RECORDS
from beatforge.pipeline.config.models import Noise
from beatforge.pipeline.config.sets import NoiseCut
from beatforge.pipeline.data.records import Record

CALIBRATION_BEATS = 300
QRS_RADIUS_S = 0.05
MAINS_HZ = (50, 60)
HARMONICS = {1: 1.0, 3: 0.1}
BLEND_SHARE = 0.4
STRETCHES = (0.8, 0.9, 1, 1.12, 1.25)


def signal_power(signal: np.ndarray, fs: float, beats: np.ndarray) -> float:
    """The power of a sine wave with the peak-to-peak size of the first 300 `beats`."""
    complexes = around(signal, beats[:CALIBRATION_BEATS], span(round(QRS_RADIUS_S * fs)))
    return _trimmed_mean(np.ptp(complexes, axis=1)) ** 2 / 8


def unmarked_power(signal: np.ndarray, fs: float) -> np.ndarray:
    """`signal_power` of each lead without beat marks: most pieces of 1.5 s hold a complex."""
    size = min(round(1.5 * fs), signal.shape[-1])
    pieces = signal[..., : signal.shape[-1] // size * size].reshape(*signal.shape[:-1], -1, size)
    return np.median(np.ptp(pieces, axis=-1), axis=-1) ** 2 / 8


def record_power(record: Record) -> float:
    """`signal_power` of the normal beats of the scored channel; of all beats if none is normal."""
    normal = record.beats[record.labels == "N"]
    return signal_power(record.signal, record.fs, normal if len(normal) else record.beats)


def noise_power(noise: np.ndarray, fs: float) -> float:
    """The squared mean RMS of the one-second pieces, each about its own mean."""
    size = round(fs)
    count = len(noise) // size
    return _trimmed_mean(noise[: count * size].reshape(count, size).std(axis=1)) ** 2


def noise_gain(power: float, snr_db: float) -> float:
    """The factor that puts noise of unit power `snr_db` below a signal of this `power`."""
    return float(np.sqrt(power / 10 ** (snr_db / 10)))


def _trimmed_mean(values: np.ndarray) -> float:
    cut = len(values) // 20
    return float(np.sort(values)[cut : len(values) - cut].mean())


def stressed_part(record: Record, start_s: float, end_s: float) -> Record:
    short = len(record.signal) / record.fs < end_s - 1
    return record if short else record.excerpt(start_s, end_s)


def pick(weights: dict, rng: np.random.Generator) -> str:
    """Draw a key with a probability proportional to its value."""
    bounds = np.cumsum(list(weights.values()))
    return list(weights)[np.searchsorted(bounds, rng.random() * bounds[-1])]


class NoiseBank:
    """One split's minutes of each kind of noise, on two channels, at unit power."""

    def __init__(self, data: Path, cut: NoiseCut, fs: float) -> None:
        self.fs = fs
        self.start_s, self.end_s = (60 * minute for minute in cut.minutes)
        channels = {kind: self._read(cut.folder(data) / kind) for kind in NOISE_RECORDS}
        channels["mains"] = [self._hum(hz, len(channels["em"][0])) for hz in MAINS_HZ]
        self.channels = {
            kind: np.array([each / np.sqrt(noise_power(each, fs)) for each in pair], np.float32)
            for kind, pair in channels.items()
        }

    def stress(self, record: Record, snr_db: float, *kinds: str) -> Record:
        """This split's minutes of `record`, or all of a shorter one, plus the noise's channel 0."""
        part = stressed_part(record, self.start_s, self.end_s)
        return self.add(part, record_power(record), snr_db, *kinds)

    def add(self, record: Record, power: float, snr_db: float, *kinds: str) -> Record:
        """Add channel 0 of the noise, over and over, to a record whose signal has this `power`."""
        noise = np.sum([self.channels[kind][0] for kind in kinds], axis=0)
        gain = noise_gain(power / noise_power(noise, self.fs), snr_db)
        return record.with_signal(record.signal + gain * np.resize(noise, len(record.signal)))

    def draw(self, settings: Noise, power: float, size: int, rng: Generator) -> np.ndarray:
        """Random noise for a training example whose signal has this `power`."""
        # There are few minutes of noise. Blending two pieces keeps a network from learning them.
        first = pick(settings.kinds, rng)
        second = first if rng.random() < 0.5 else pick(settings.kinds, rng)
        angle = rng.uniform(0, 2 * np.pi) if rng.random() < BLEND_SHARE else np.pi * rng.integers(2)
        noise = np.cos(angle) * self._piece(first, size, rng)
        noise += np.sin(angle) * self._piece(second, size, rng)
        return noise * noise_gain(power, rng.uniform(*settings.snr_db))

    def _piece(self, kind: str, size: int, rng: np.random.Generator) -> np.ndarray:
        variants = self._stretched[kind]
        variant = variants[rng.integers(len(variants))]
        start = rng.integers(max(len(variant) - size, 1))
        piece = variant.take(start + np.arange(size), mode="wrap")
        return piece - piece.mean()

    @cached_property
    def _stretched(self) -> dict[str, list[np.ndarray]]:
        return {
            kind: [resample(each, self.fs, self.fs * by) for each in pair for by in STRETCHES]
            for kind, pair in self.channels.items()
        }

    def _read(self, path: Path) -> list[np.ndarray]:
        stored = wfdb.rdrecord(str(path))
        return [resample(channel, stored.fs, self.fs) for channel in stored.p_signal.T]

    def _hum(self, hz: float, size: int) -> np.ndarray:
        time_s = self.start_s + np.arange(size) / self.fs
        phase = 2 * np.pi * hz * time_s + np.sin(2 * np.pi * 0.05 * time_s)  # the grid drifts
        return np.sum([share * np.sin(order * phase) for order, share in HARMONICS.items()], 0)
