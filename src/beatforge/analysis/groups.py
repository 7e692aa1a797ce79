"""Groups of beats of like shape and timing, so that a reviewer can label each with one key."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beatforge.analysis.beats import Beats
from beatforge.analysis.signals import Leads, as_vector
from beatforge.dsp.filters import TINY
from beatforge.dsp.windows import around, span

MOST_GROUPS, UNGROUPED = 30, -1
MOST_LEADS, COMPONENTS = 3, 6
SHAPE_S = np.r_[-0.26:-0.09:0.028, -0.08:0.11:0.0125, 0.13:0.35:0.04]  # densest in the QRS complex
FITTED_BEATS, CHUNK = 6000, 20_000
NEIGHBOURS, ROUNDS = 8, 4
TIMING_WEIGHTS, DOUBT_WEIGHT = (1.6, 0.8, 0.8), 0.1  # beside a shape of size 1
LEAST_DOUBT = 0.015  # even a sure beat is wrong about so often
LEAST_GAIN = 0.01  # of a cut; it keeps a short strip from falling into single beats


class Cut(NamedTuple):
    rows: np.ndarray  # of a group
    side: np.ndarray
    gain: float  # by how much the cut lowers the weighted sum of squares


def group_beats(beats: Beats, leads: Leads, lead_weights: Sequence[float] = ()) -> np.ndarray:
    """The group of each beat, numbered from the most doubtful. No group holds two labels.

    This is bisecting k-means in which doubtful beats weigh more, and so get finer groups.
    """
    if len(beats.samples) < 2:
        return np.zeros(len(beats.samples), np.int64)
    doubt = np.nan_to_num(1 - beats.labels.confidence).clip(0)
    weights = np.sqrt(doubt.clip(LEAST_DOUBT))
    best = np.argsort(np.negative(lead_weights), kind="stable")[:MOST_LEADS]
    shapes = [_shapes(leads.columns[at], leads.fs, beats.samples, weights) for at in best]
    others = [_timing(beats.samples), 2 * DOUBT_WEIGHT * np.log(weights)[:, None]]
    features, labels = np.hstack(shapes + others, dtype=np.float32), beats.labels.label.astype(str)

    cuts = [_cut(features, weights, np.flatnonzero(labels == each)) for each in np.unique(labels)]
    while len(cuts) < MOST_GROUPS and max(each.gain for each in cuts) > LEAST_GAIN:
        rows, side, _ = cuts.pop(np.argmax([each.gain for each in cuts]))
        cuts += [_cut(features, weights, rows[half]) for half in (side, ~side)]
    numbers = np.empty(len(labels), np.int64)
    for number, cut in enumerate(sorted(cuts, key=lambda cut: -doubt[cut.rows].mean())):
        numbers[cut.rows] = number
    return numbers


def _timing(samples: np.ndarray) -> np.ndarray:
    """In logarithms: the intervals before and after beside the usual one, and the last change."""
    logs = np.log(np.diff(samples).clip(1)).astype(np.float32)
    usual = np.sort(around(logs, np.arange(len(logs)), span(NEIGHBOURS)))[:, NEIGHBOURS]
    ratios, changes = (logs - usual).clip(-1, 0.7), np.diff(logs).clip(-1, 1)
    columns = np.r_[0, ratios], np.r_[ratios, 0], np.r_[0, 0, changes]
    return np.column_stack(columns) * TIMING_WEIGHTS


def _shapes(lead: np.ndarray, fs: float, samples: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The principal components of each beat's waveform, beside the usual one's size."""
    # Two samples 10 ms apart cancel most of a mains hum.
    offsets = np.rint((SHAPE_S[:, None] + [-0.005, 0.005]) * fs).astype(np.int64).ravel()

    def waveforms(own: np.ndarray) -> np.ndarray:
        taken = as_vector(lead[(own[:, None] + offsets).clip(0, len(lead) - 1).ravel()])
        rows = (taken[::2] + taken[1::2]).reshape(len(own), -1)
        return np.nan_to_num(rows - np.sort(rows)[:, [len(SHAPE_S) // 2]])

    fitted = slice(None, None, 1 + len(samples) // FITTED_BEATS)
    size = np.median(np.linalg.norm(waveforms(samples[fitted]), axis=1)) + TINY

    def scaled(own: np.ndarray) -> np.ndarray:
        rows = waveforms(own) / size  # and compressed, or each artefact would take a group
        return rows / np.sqrt(np.linalg.norm(rows, axis=1, keepdims=True).clip(0.1))

    axes = np.linalg.eigh(np.cov(scaled(samples[fitted]).T, aweights=weights[fitted], ddof=0))[1]
    chunks = np.array_split(samples, 1 + len(samples) // CHUNK)
    return np.vstack([scaled(each) @ axes[:, -COMPONENTS:] for each in chunks])


def _cut(features: np.ndarray, weights: np.ndarray, rows: np.ndarray) -> Cut:
    """Two-means, begun across the first principal axis."""
    points, weights = features[rows], weights[rows].astype(np.float32)
    total = weights.sum()
    points -= weights @ points / total
    side = points @ np.linalg.eigh((points.T * weights) @ points)[1][:, -1] > 0
    for _ in range(ROUNDS):
        if side.all() or not side.any():
            return Cut(rows, side, 0)
        shares = np.array([weights * side, weights * ~side])
        (a, b), last = shares @ points / shares.sum(axis=1, keepdims=True), side
        side = points @ (a - b) > (a @ a - b @ b) / 2
    return Cut(rows, last, shares.sum(axis=1).prod() / total * ((a - b) @ (a - b)))
