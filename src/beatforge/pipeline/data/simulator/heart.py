"""A simulated ECG: raised-cosine bumps of a three-dimensional dipole, seen from several leads."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from beatforge.dsp.filters import band_pass

SINUS, FIBRILLATION, BIGEMINY, PACED = "(N", "(AFIB", "(B", "(P"
EPISODE_S = (15, 40)
ECTOPIC_SHARES = {"A": 0.06, "V": 0.06, "F": 0.02}
PREMATURITY = {"A": 0.65, "V": 0.62, "F": 0.95}  # of the usual RR interval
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
class Beat:
    time_s: float
    symbol: str  # as WFDB writes it
    rhythm: str


def draw_beats(duration_s: float, usual: str, rng: Generator, only: str = "") -> list[Beat]:
    """Episodes of sinus rhythm with ectopy between other ones, or `only` one rhythm, and plain.

    `usual` is the symbol of a conducted beat.
    """
    rr_s = rng.uniform(0.65, 1.05)
    beats = [Beat(rng.uniform(0.35, 0.6), usual, only or (PACED if usual == "/" else SINUS))]
    rhythm, change_s = beats[0].rhythm, rng.uniform(*EPISODE_S)
    while True:
        last = beats[-1]
        if last.time_s > change_s and rhythm != PACED and not only:
            rhythm = SINUS if rhythm != SINUS else str(rng.choice([FIBRILLATION, BIGEMINY]))
            change_s += rng.uniform(*EPISODE_S) / (1 if rhythm == SINUS else 2)
        symbol = usual if only == SINUS else _next_symbol(last.symbol, usual, rhythm, rng)
        if rhythm == FIBRILLATION:
            interval = rng.uniform(0.65, 1.25)
        else:
            pause = {"V": 1.38, "A": 1.1}.get(last.symbol, 1)
            interval = PREMATURITY.get(symbol, pause) * rng.normal(1, 0.02)
        time_s = last.time_s + max(interval * rr_s, 0.46)
        if time_s > duration_s - 0.45:
            return beats
        beats.append(Beat(time_s, symbol, rhythm))


def _next_symbol(last: str, usual: str, rhythm: str, rng: Generator) -> str:
    if last != usual or rhythm in (FIBRILLATION, PACED):
        return usual
    if rhythm == BIGEMINY:
        return "V"
    shares = [*ECTOPIC_SHARES.values(), 1 - sum(ECTOPIC_SHARES.values())]
    return str(rng.choice([*ECTOPIC_SHARES, usual], p=shares))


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
