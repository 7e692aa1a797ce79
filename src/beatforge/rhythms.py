"""The table of rhythms, which the analysis, the summary, the report and the annotations read."""

from typing import NamedTuple

import numpy as np


class Rhythm(NamedTuple):
    name: str  # WFDB's. A beat's `rhythm` holds it, and an annotation file has "(" before it
    kind: str  # of its events
    abbreviation: str = ""  # given if a model detects it; the report and the summary then name it
    output: str = ""  # the rhythm network's, if that network predicts it for each beat
    v_period: int = 0  # beats from one V to the next, if it is a pattern of labels
    p_waves: bool = True
    sinus: bool = True  # otherwise no beat is S, and no interval counts as normal-to-normal

    @property
    def wording(self) -> str:
        return f"{self.kind} detected by the model"


# Where two overlap, the earlier row holds. The rows with an `output` are in the network's order.
RHYTHMS = (
    VF := Rhythm("VF", "ventricular fibrillation", "VF"),  # it has no beats, so it is a stretch
    AF := Rhythm("AFIB", "atrial fibrillation", "AF", "fibrillation", p_waves=False, sinus=False),
    Rhythm("B", "V bigeminy", v_period=2),
    Rhythm("T", "V trigeminy", v_period=3),
)
SINUS = Rhythm("N", "")  # and any rhythm that has no row
PREDICTED = tuple(each for each in RHYTHMS if each.output)
DETECTED = tuple(each for each in RHYTHMS if each.abbreviation)


def has_p_waves(names: np.ndarray) -> np.ndarray:
    """Whether the rhythm of each beat has P waves. One that is unknown has."""
    return ~np.isin(names, [each.name for each in RHYTHMS if not each.p_waves])


def is_sinus(names: np.ndarray) -> np.ndarray:
    """Whether the sinus node paces the rhythm of each beat. One that is unknown counts."""
    return ~np.isin(names, [each.name for each in RHYTHMS if not each.sinus])
