"""What one of our models hands to the next, with a row for each beat."""

from typing import NamedTuple

import numpy as np


class Findings(NamedTuple):
    classes: np.ndarray  # log-probabilities, in the order of AAMI_CLASSES
    fibrillation: np.ndarray  # the logit of lying in atrial fibrillation


class Evidence(NamedTuple):
    shapes: np.ndarray  # the classifier's log-probabilities
    timing: Findings
