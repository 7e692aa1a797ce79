"""The classes of beats, rhythms and strips."""

import numpy as np

# The WFDB symbols of each class. bxb puts e and j in S; the inter-patient literature does not.
AAMI_CLASSES = {"N": "NLRBej", "S": "AaJSn", "V": "VrE", "F": "F", "Q": "/fQ"}
N, S, V, F, Q = range(len(AAMI_CLASSES))
NOT_A_BEAT = "non_qrs"

SINUS, FIBRILLATION = "N", "AFIB"  # as WFDB names rhythms. The first stands for any other too
ATRIAL, VENTRICULAR = "atrial fibrillation", "ventricular fibrillation"  # kinds of episode
VERDICTS = ("normal", "af", "other", "noisy")

UNLABELLED = -1


def class_indices(symbols: np.ndarray, classes: dict[str, str]) -> np.ndarray:
    """The index of each WFDB symbol's class, or UNLABELLED where no class has it."""
    found = np.full(len(symbols), UNLABELLED)
    for index, own in enumerate(classes.values()):
        found[np.isin(symbols, list(own))] = index
    return found
