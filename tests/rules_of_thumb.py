"""The rhythm runners, with networks that are simple enough to predict."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from beatforge.dsp.filters import band_pass
from beatforge.runners.rhythm import RhythmModel
from beatforge.runners.strip import StripModel
from beatforge.runners.timing import TimingModel
from beatforge.runners.ventricular import FRAME, FS, VentricularModel

UNREPEATED = 6  # a column of the timing model's rows
UNLIKE, FIBRILLATION = 46, -2  # and two of the rhythm model's


def irregular(rows):
    """Fibrillation is where the last few intervals repeat none before them."""
    logits = np.zeros((*rows.shape[:2], 4), np.float32)
    logits[..., 0] = 4
    logits[0, :, 3] = 60 * (uniform_filter1d(rows[0, :, UNREPEATED], 9, origin=4) - 0.17)
    return logits


def trusting(rows):
    """It follows the other two, and distrusts beats among which most are unlike the usual."""
    logits = np.zeros((*rows.shape[:2], 7), np.float32)
    logits[..., 5] = 8 * rows[..., FIBRILLATION]
    logits[0, :, 6] = 40 * (0.25 - median_filter(rows[0, :, UNLIKE], 5))
    return logits


def majority(rows):
    votes = np.zeros((*rows.shape[:2], 8), np.float32)
    votes[..., 0], votes[..., 1] = 1, 8 * rows[..., FIBRILLATION]
    return votes


def narrow_band(signal):
    """Fibrillation has nearly all its power near 5 Hz."""
    parts = signal[0], band_pass(signal[0], FS, 3, 8)
    whole, near = (np.square(each).reshape(-1, FRAME).mean(axis=1) for each in parts)
    return np.where((near > 0.7 * whole) & (whole > 0.1), 4.0, -4.0)[None, :, None]


RULES_OF_THUMB = {
    "timing": TimingModel(irregular, 0.5, 8),
    "rhythm": RhythmModel(trusting, 0.5, 8, trusted_quality=0.25, usable_quality=0.08),
    "strip": StripModel(majority),
    "ventricular": VentricularModel(narrow_band, 0.5, 4),
}
