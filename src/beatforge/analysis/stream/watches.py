"""The two fibrillations in a stream, where each is judged with next to no future."""

from typing import Any

import numpy as np

from beatforge.analysis.review import with_timing
from beatforge.analysis.stream.front_end import HOP
from beatforge.analysis.stream.latch import Episode, Latch
from beatforge.analysis.stretches import LONGEST_PAUSE_S
from beatforge.runners.beat_rows import FS, Cuts
from beatforge.runners.labels import AAMI_CLASSES, ATRIAL, VENTRICULAR
from beatforge.runners.odds import logit
from beatforge.runners.rhythm.features import SKETCH, sketch_beats
from beatforge.runners.ventricular import FRAME, SMOOTHING, VentricularModel

KEPT = 96  # beats
NEEDED = 4  # beats in a row, to begin or end atrial fibrillation


class AtrialWatch:
    def __init__(self, models: dict[str, Any], episodes: list[Episode]) -> None:
        self.models, self.latch = models, Latch(ATRIAL, NEEDED, episodes)
        self.forget()

    def forget(self) -> None:
        """After a gap, the beats before it say nothing of the rhythm."""
        self.latch.close()
        self.past: list[np.ndarray] = [  # the times, sketches and classes of the latest beats
            np.empty((0, *width), np.float32) for width in ((), (SKETCH,), (len(AAMI_CLASSES),))
        ]

    def wait(self, time_s: float) -> None:
        if len(self.past[0]) and time_s - self.past[0][-1] > LONGEST_PAUSE_S:
            self.forget()

    def judge(self, times_s: np.ndarray, known: Cuts, shapes: np.ndarray, due: int) -> list[bool]:
        """Whether the first `due` of the new beats are in fibrillation. They end `known`."""
        new, old = (times_s, sketch_beats(known)[-len(times_s) :], shapes), len(self.past[0])
        times_s, sketch, shapes = (
            np.concatenate(each) for each in zip(self.past, new, strict=True)
        )
        self.past = [each[: old + due][-KEPT:] for each in (times_s, sketch, shapes)]
        model, flags = self.models["rhythm"], []
        findings, _ = model.review(sketch, with_timing(self.models, shapes, times_s))
        for at in range(old, old + due):
            self.latch.look(findings.fibrillation[at] > logit(model.threshold), float(times_s[at]))
            flags.append(self.latch.on)
        return flags


class VentricularWatch:
    def __init__(self, model: VentricularModel, episodes: list[Episode]) -> None:
        self.model = model
        self.latch = Latch(VENTRICULAR, max(round(model.shortest_s * FS / HOP), 2), episodes)

    def judge(self, narrow: np.ndarray, end: int) -> bool:
        """Whether the latest seconds may be fibrillation. `narrow` ends at the sample `end`."""
        likely = self.model.logits(narrow)[-SMOOTHING:].mean() > logit(self.model.threshold)
        self.latch.look(likely, max(end - SMOOTHING * FRAME / 2, 0) / FS)
        return likely or self.latch.on
