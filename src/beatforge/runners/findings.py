"""What one of our models hands to the next, with a row for each beat."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np


class Findings(NamedTuple):
    classes: np.ndarray  # log-probabilities, in the order of AAMI_CLASSES
    fibrillation: np.ndarray  # the logit of lying in atrial fibrillation


class Evidence(NamedTuple):
    sketch: np.ndarray  # what the rhythm model itself takes from the signal
    shapes: np.ndarray  # the classifier's log-probabilities
    timing: Findings

    @classmethod
    def joined(cls, parts: Iterable["Evidence"]) -> "Evidence":
        columns = zip(*((each.sketch, each.shapes, *each.timing) for each in parts), strict=True)
        sketch, shapes, *timing = map(np.concatenate, columns)
        return cls(sketch, shapes, Findings(*timing))
