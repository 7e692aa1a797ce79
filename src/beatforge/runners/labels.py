"""The classes of beats and of strips, and the points that are marked on a beat's waves."""

import numpy as np

# The WFDB symbols of each class. bxb puts e and j in S; the inter-patient literature does not.
AAMI_CLASSES = {"N": "NLRBej", "S": "AaJSn", "V": "VrE", "F": "F", "Q": "/fQ"}
N, S, V, F, Q = range(len(AAMI_CLASSES))
NOT_A_BEAT = "non_qrs"

VERDICTS = ("normal", "af", "other", "noisy")

UNLABELLED = -1

POINTS = ("p_on", "p_peak", "p_off", "qrs_on", "qrs_off", "t_on", "t_peak", "t_off")
P, QRS, T = slice(0, 3), slice(3, 5), slice(5, 8)  # among the points
OPTIONAL_WAVES = (P, T)


def class_indices(symbols: np.ndarray, classes: dict[str, str]) -> np.ndarray:
    """The index of each WFDB symbol's class, or UNLABELLED where no class has it."""
    found = np.full(len(symbols), UNLABELLED)
    for index, own in enumerate(classes.values()):
        found[np.isin(symbols, list(own))] = index
    return found
