"""Beat marks for recordings that have none. They are model-labelled, and no reference.

A lead's own usual complex says where its beats are. The time between two is known to hold no beat
only if nothing else lies there, or they are evenly spaced in a normal strip. The rest is unscored.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from beatforge.dsp.filters import TINY, band_pass, moving_rms
from beatforge.dsp.windows import around, span

REACH_S, APART_S = 0.12, 0.25  # of a complex, and between two
ALIKE, SIZES = 0.85, (0.5, 2)  # a beat's correlation with the usual one, and its size beside it
EVEN = 0.15  # of the usual interval
MOST_HIDDEN = 3  # beats in a row that an artefact may hide in a normal strip
LEAST_CERTAIN, FEWEST_BEATS = 0.5, 6  # of a recording that is of use
CLEAR, FAINT = 0.5, 0.3  # of the usual complex: a peak between the two may or may not be a beat
SAME_S, TRANSIT_S = 0.08, 0.06  # how far a beat lies apart in two leads, and its pulse's lag varies
EDGE_S = 0.2


class Marks(NamedTuple):
    beats: np.ndarray
    certain: np.ndarray  # for each sample


def of_one_lead(signal: np.ndarray, fs: float, is_normal: bool) -> Marks | None:
    """None if too little of it is certain."""
    return _if_of_use(_marks(signal, fs, is_normal))


def of_twelve_leads(signals: np.ndarray, fs: float) -> Marks | None:
    """Every beat of any shape, as the peaks that most leads share. None if one is in doubt."""
    energy = moving_rms(band_pass(signals, fs, 5, 25), 32)
    shared = np.median(energy / _usual_height(energy, fs)[:, None], axis=0)
    peaks = _peaks(shared, FAINT, APART_S * fs)
    certain = np.pad(np.ones(len(shared) - 2 * (edge := round(EDGE_S * fs)), bool), edge)
    peaks = peaks[certain[peaks]]
    return _if_of_use(Marks(peaks, certain)) if (shared[peaks] > CLEAR).all() else None


def of_agreeing_channels(leads: np.ndarray, pulses: np.ndarray, fs: float) -> Marks | None:
    """The intervals that are certain in one lead, if another lead or a pulse has both beats.

    They hold for all leads, so a noisy one gets its marks from a clean one.
    """
    own = [_marks(lead, fs, is_normal=False) for lead in leads]
    best = max(own, key=lambda each: each.certain.sum())
    if len(best.beats) < FEWEST_BEATS:
        return None
    others = [(each.beats, SAME_S) for each in own if each is not best]
    others += [(_upstrokes(each, fs), TRANSIT_S) for each in pulses]
    agreed = np.zeros(len(best.beats), bool)
    for marks, slack_s in (each for each in others if len(each[0])):
        following = np.searchsorted(marks, best.beats - SAME_S * fs)
        lags = marks.take(following, mode="clip") - best.beats
        agreed |= np.abs(lags - np.median(lags)) < slack_s * fs
    confirmed = np.r_[False, agreed[1:] & agreed[:-1], False]
    lengths = np.diff(best.beats, prepend=0, append=len(best.certain))
    return _if_of_use(Marks(best.beats, best.certain & confirmed.repeat(lengths)))


def _if_of_use(marks: Marks) -> Marks | None:
    enough = len(marks.beats) >= FEWEST_BEATS and marks.certain.mean() >= LEAST_CERTAIN
    return marks if enough else None


def _upstrokes(pulse: np.ndarray, fs: float) -> np.ndarray:
    slope = np.gradient(band_pass(pulse, fs, 0.5, 8))
    return _peaks(slope, FAINT * _usual_height(slope, fs), APART_S * fs)


def _usual_height(values: np.ndarray, fs: float) -> np.ndarray:
    """Along the last axis, the median of the highest values in each 2 s."""
    size = round(2 * fs)
    pieces = values[..., : values.shape[-1] // size * size].reshape(*values.shape[:-1], -1, size)
    return np.median(pieces.max(axis=-1), axis=-1)


def _peaks(values: np.ndarray, height: ArrayLike, apart: float) -> np.ndarray:
    from scipy.signal import find_peaks  # slow to import

    return find_peaks(values, height=height, distance=apart)[0]


def _alike_complexes(signal: np.ndarray, fs: float) -> tuple[np.ndarray, np.ndarray]:
    """The peaks that are like the usual one, and the others that are large enough to be beats."""
    sharp, offsets = band_pass(signal, fs, 4, 35), span(round(REACH_S * fs))
    energy = moving_rms(sharp, 16)
    height = _usual_height(energy, fs)
    peaks = _peaks(energy, FAINT * height, APART_S * fs / 2)
    if not len(usual := peaks[(energy[peaks] > 0.7 * height) & (energy[peaks] < 1.4 * height)]):
        return usual, peaks
    rows = around(sharp, usual, span(len(offsets) // 4))
    sign = np.sign(np.median(rows.max(axis=1) + rows.min(axis=1)))
    usual = usual + (sign * rows).argmax(axis=1) - len(offsets) // 4
    template = np.median(around(sharp, usual, offsets), axis=0)

    match, power = np.correlate(sharp, template, "same"), template @ template + TINY
    own_power = np.convolve(sharp**2, np.ones(len(offsets)), "same")
    alike = match > ALIKE * np.sqrt(own_power * power)
    beats = _peaks(match * alike / power, SIZES, APART_S * fs)
    lags = np.abs(peaks[:, None] - beats).min(axis=1, initial=len(signal))
    return beats, peaks[lags > len(offsets) // 2]


def _marks(signal: np.ndarray, fs: float, is_normal: bool) -> Marks:
    beats, uncertain = _alike_complexes(signal, fs)
    scored = np.zeros(len(signal), bool)
    usual = np.median(np.diff(beats)) if len(beats) > 1 else 0
    for start, end in pairwise(beats.tolist()):
        steps = round((end - start) / usual)
        even = abs(end - start - steps * usual) < EVEN * usual and 0 < steps <= MOST_HIDDEN + 1
        if is_normal and even:
            scored[start:end] = True
            for hidden in np.linspace(start, end, steps + 1)[1:-1]:
                scored[int(hidden - usual / 3) : int(hidden + usual / 3)] = False
        elif steps == 1 and not ((uncertain > start) & (uncertain < end)).any():
            scored[start:end] = True
    return Marks(beats, scored)
