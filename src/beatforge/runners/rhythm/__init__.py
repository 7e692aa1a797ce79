"""Our rhythm model: it weighs shapes against timing, and has the last word on each beat."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beatforge.dsp.windows import sustained
from beatforge.runners.findings import Evidence, Findings
from beatforge.runners.labels import AAMI_CLASSES
from beatforge.runners.odds import SUREST, log_softmax, logit
from beatforge.runners.rhythm.features import describe_rhythm
from beatforge.runners.runtime import Network
from beatforge.runners.sequences import along_beats

OUTPUTS = (*AAMI_CLASSES, "fibrillation", "quality")
MARGIN = 32  # beats


class Review(NamedTuple):
    findings: Findings
    quality: np.ndarray  # a logit


@dataclass(frozen=True)
class RhythmModel:
    """Its network gives the logits of `OUTPUTS`. Those of classes add to the classifier's."""

    network: Network
    threshold: float
    shortest_beats: int
    trusted_quality: float  # below this, a beat is not called ectopic
    usable_quality: float  # and below this, a run of beats is noise
    timing_share: float = 0  # of the logit of fibrillation
    temperature: float = 1

    def __call__(self, evidence: Evidence) -> Review:
        logits = along_beats(self.network, describe_rhythm(evidence), MARGIN)
        return self.revise(evidence.shapes, evidence.timing.fibrillation, logits)

    def revise(self, shapes: np.ndarray, irregular: np.ndarray, logits: np.ndarray) -> Review:
        """From the classifier's log-probabilities, the timing model's logit, and this network's.

        The timing model keeps a vote, since it has learned from far more hearts that fibrillate.
        """
        classes, own = shapes.clip(-SUREST) + logits[:, :-2], logits[:, -2]
        fibrillation = own + self.timing_share * (irregular.clip(-SUREST, SUREST) - own)
        findings = Findings(log_softmax(classes / self.temperature), fibrillation)
        return Review(findings, logits[:, -1])

    def in_fibrillation(self, found: Findings) -> np.ndarray:
        return sustained(found.fibrillation > logit(self.threshold), self.shortest_beats)
