"""Simulated leads whose every beat a test chooses."""

import numpy as np

from beatforge.pipeline.data.simulator.heart import P_WAVE, SHAPES

FS = 250


def draw(length_s, beats, left=""):
    """`beats` are pairs of a time and a symbol. With "p", only its P wave is drawn."""
    time_s = np.arange(round(length_s * FS)) / FS
    signal = np.random.default_rng(0).normal(0, 0.008, len(time_s))
    for at_s, symbol in beats:
        waves = [P_WAVE] if symbol == "p" else SHAPES.get(symbol, {}).values()
        for centre, width, height in (bump for wave in waves for bump in wave):
            phase = ((time_s - at_s - centre) / width).clip(-1, 1)
            signal += height * np.cos(np.pi / 2 * phase) ** 2
        signal[round(at_s * FS)] += 2 * (symbol == "spike")
    return np.round(signal / 0.02) * 0.02 if left == "dither" else signal


def rhythm(start_s, end_s, bpm=75, symbol="N"):
    return [(at, symbol) for at in np.arange(start_s + 0.4, end_s - 0.2, 60 / bpm)]


def arrest(start_s, end_s, left="", length_s=30):
    beats = [(at, left if start_s <= at < end_s else n) for at, n in rhythm(0, length_s)]
    return draw(length_s, beats, left)
