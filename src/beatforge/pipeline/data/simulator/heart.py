"""A simulated ECG: raised-cosine bumps of a three-dimensional dipole, seen from several leads."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from beatforge.dsp.filters import band_pass
from beatforge.pipeline.data.simulator.rhythm import FIBRILLATION, Beat, draw_beats

Bump = tuple[float, float, float]  # centre in s from the R peak, half width in s, height in mV
P_WAVE: list[Bump] = [(-0.16, 0.045, 0.15)]
NARROW: list[Bump] = [(-0.028, 0.016, -0.12), (0, 0.026, 1.2), (0.03, 0.018, -0.28)]
UPRIGHT_T: list[Bump] = [(0.21, 0.08, 0.3)]
INVERTED_T: list[Bump] = [(0.21, 0.085, -0.35)]
SHAPES: dict[str, dict[str, list[Bump]]] = {
    "N": {"p": P_WAVE, "qrs": NARROW, "t": UPRIGHT_T},
    "A": {"p": [(-0.12, 0.035, -0.12)], "qrs": NARROW, "t": UPRIGHT_T},
    "L": {"p": P_WAVE, "qrs": [(0, 0.06, 1.0), (0.04, 0.04, 0.5)], "t": INVERTED_T},
    "R": {"p": P_WAVE, "qrs": [(0, 0.03, 1.0), (0.055, 0.04, -0.5)], "t": UPRIGHT_T},
    "V": {"qrs": [(0, 0.07, -1.5), (0.06, 0.03, 0.25)], "t": [(0.21, 0.09, 0.55)]},
    "F": {"p": P_WAVE, "qrs": [(-0.03, 0.025, 0.3), (0, 0.05, -0.8)], "t": UPRIGHT_T},
    "/": {"qrs": [(-0.06, 0.006, 0.6), (0, 0.065, -1.3)], "t": [(0.22, 0.09, 0.5)]},
}


@dataclass(frozen=True)
class Wave:
    kind: str  # p, qrs or t
    beat: Beat
    onset_s: float
    peak_s: float
    end_s: float


@dataclass(frozen=True)
class Ecg:
    signals: np.ndarray  # leads by samples, in mV
    waves: list[Wave]  # in order of time

    @property
    def beats(self) -> list[Beat]:
        return [wave.beat for wave in self.waves if wave.kind == "qrs"]


def simulate(
    duration_s: float, fs: float, rng: Generator, leads: int = 1, usual: str = "N", only: str = ""
) -> Ecg:
    """One heart. `usual` is the WFDB symbol of its conducted beats: N, L, R or / for paced."""
    time_s = np.arange(round(duration_s * fs)) / fs
    dipole = np.zeros((3, len(time_s)))
    axes = {kind: np.r_[rng.uniform(0.8, 1.2), rng.normal(0, 0.3, 2)] for kind in SHAPES["N"]}
    stretch = rng.uniform(0.9, 1.1)
    waves: list[Wave] = []
    for beat in draw_beats(duration_s, usual, rng, only):
        breath = 1 + 0.08 * np.sin(1.5 * beat.time_s)
        for kind, bumps in SHAPES[beat.symbol].items():
            if kind == "p" and beat.rhythm == FIBRILLATION:
                continue
            centres, widths, heights = np.array(bumps).T * [[stretch], [stretch], [breath]]
            centres += beat.time_s
            onset_s, end_s = (centres - widths).min(), (centres + widths).max()
            if waves and onset_s <= waves[-1].end_s + 2 / fs:  # hidden in the T wave before it
                continue
            waves.append(Wave(kind, beat, onset_s, centres[np.abs(heights).argmax()], end_s))
            inside = slice(*np.searchsorted(time_s, [onset_s, end_s]))
            phase = ((time_s[inside, None] - centres) / widths).clip(-1, 1)
            dipole[:, inside] += np.outer(axes[kind], np.cos(np.pi / 2 * phase) ** 2 @ heights)

    views = np.c_[rng.choice([-1, 1, 1], leads), rng.normal(0, 0.4, (leads, 2))]
    views[0] = (1, 0, 0)
    wander = 0.05 * np.sin(rng.uniform(1, 2, (leads, 1)) * time_s)
    return Ecg(views @ dipole + wander + rng.normal(0, 0.008, wander.shape), waves)


def with_ventricular_fibrillation(
    ecg: Ecg, fs: float, start_s: float, end_s: float, rng: Generator
) -> Ecg:
    """A restless wave of about 5 Hz in place of the beats."""
    start, end, signals = round(start_s * fs), round(end_s * fs), ecg.signals.copy()
    restless = band_pass(rng.standard_normal((len(signals), end - start)), fs, 4, 6)
    signals[:, start:end] = 0.4 * restless / restless.std()
    waves = [wave for wave in ecg.waves if not start_s - 0.1 < wave.beat.time_s < end_s + 0.1]
    return Ecg(signals, waves)
