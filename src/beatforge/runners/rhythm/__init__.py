"""Our rhythm model: it weighs shapes against timing, and has the last word on each beat."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beatforge.dsp.windows import sustained
from beatforge.runners.beat_rows import over_cuts
from beatforge.runners.findings import Evidence, Findings
from beatforge.runners.labels import AAMI_CLASSES
from beatforge.runners.odds import SUREST, log_softmax, logit
from beatforge.runners.rhythm.features import NEAR, describe_rhythm, sketch_beats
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

    def __call__(
        self, signal: np.ndarray, fs: float, beats: np.ndarray, evidence: Evidence
    ) -> Review:
        return self.review(over_cuts(sketch_beats, signal, fs, beats, NEAR), evidence)

    def review(self, sketch: np.ndarray, evidence: Evidence) -> Review:
        logits = along_beats(self.network, describe_rhythm(sketch, evidence), MARGIN)
        classes = evidence.shapes.clip(-SUREST) + logits[:, :-2]
        findings = Findings(log_softmax(classes / self.temperature), logits[:, -2])
        return Review(findings, logits[:, -1])

    def in_fibrillation(self, found: Findings) -> np.ndarray:
        return sustained(found.fibrillation > logit(self.threshold), self.shortest_beats)
