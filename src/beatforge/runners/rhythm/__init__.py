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
    temperature: float = 1

    def __call__(self, evidence: Evidence) -> Review:
        logits = along_beats(self.network, describe_rhythm(evidence), MARGIN)
        return self.revise(evidence.shapes, logits)

    def revise(self, shapes: np.ndarray, logits: np.ndarray) -> Review:
        """From the classifier's log-probabilities, and this network's output."""
        classes = shapes.clip(-SUREST) + logits[:, :-2]
        findings = Findings(log_softmax(classes / self.temperature), logits[:, -2])
        return Review(findings, logits[:, -1])

    def in_fibrillation(self, found: Findings) -> np.ndarray:
        return sustained(found.fibrillation > logit(self.threshold), self.shortest_beats)
