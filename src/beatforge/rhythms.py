"""The table of rhythms, which the analysis, the summary, the report and the annotations read."""

from typing import NamedTuple

import numpy as np


class Rhythm(NamedTuple):
    name: str  # WFDB's, if it has one. A beat's `rhythm` holds it, and an annotation "(" and it
    kind: str  # of its events
    title: str = ""  # a short one, if the report and the summary are to name it
    output: str = ""  # the rhythm network's, if that network predicts it for each beat
    v_period: int = 0  # beats from one V to the next, if it is a pattern of labels
    dangerous: bool = False
    sinus: bool = True  # otherwise no beat is S or has a P wave, and no interval is normal

    @property
    def wording(self) -> str:
        return f"{self.kind} detected by the model"


# Where two overlap, the earlier row holds. The rows with an `output` are in the network's order.
RHYTHMS = (
    VF := Rhythm("VF", "ventricular fibrillation", "VF", dangerous=True),
    ASYSTOLE := Rhythm("ASYS", "asystole", "asystole", dangerous=True),
    VT := Rhythm("VT", "ventricular tachycardia", "VT", dangerous=True, sinus=False),
    AF := Rhythm("AFIB", "atrial fibrillation", "AF", "fibrillation", sinus=False),
    EXTREME_BRADYCARDIA := Rhythm("BRADY", "extreme bradycardia", "very slow", dangerous=True),
    EXTREME_TACHYCARDIA := Rhythm("TACHY", "extreme tachycardia", "very fast", dangerous=True),
    Rhythm("B", "V bigeminy", v_period=2),
    Rhythm("T", "V trigeminy", v_period=3),
)
SINUS = Rhythm("N", "")  # and any rhythm that has no row
PREDICTED = tuple(each for each in RHYTHMS if each.output)
DETECTED = tuple(each for each in RHYTHMS if each.title)
DANGEROUS = tuple(each for each in RHYTHMS if each.dangerous)


def is_sinus(names: np.ndarray) -> np.ndarray:
    """Whether the sinus node paces the rhythm of each beat. One that is unknown counts."""
    return ~np.isin(names, [each.name for each in RHYTHMS if not each.sinus])
