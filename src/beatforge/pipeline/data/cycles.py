"""Complete beats of qtdb, from one P onset to the next."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from beatforge.errors import InputError
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import CycleModel
from beatforge.pipeline.data.waves import AnnotatedLead, load_leads
from beatforge.runners.cycles import FORMS, LENGTH

AUTOMATIC = "pu0"  # made by the program ecgpuwave from signal 0
EDGES = [0, 2, 3, 4, 5, 6, 8, 9]  # among the onset, peak and end of P, QRS, T and the next P


@dataclass(frozen=True)
class Cycles:
    name: str
    signal: np.ndarray
    edges: np.ndarray  # for each cycle, where its seven parts start, and where it ends

    @property
    def bounds(self) -> np.ndarray:
        return self.edges[:, [0, -1]]

    def targets(self, model: CycleModel) -> np.ndarray:
        """The index of the class of each sample of each cycle."""
        places = self.edges[:, :1] + np.arange(LENGTH)
        parts = (places[:, :, None] >= self.edges[:, None, 1:]).sum(axis=2)
        indices = [model.classes.index(name) for name in FORMS[len(model.classes) - 1]]
        return np.array(indices)[parts]


def complete_cycles(lead: AnnotatedLead) -> Cycles:
    """The cycles that have every mark, in order, and fit the network's input."""
    if len(lead.kinds) < 4:
        return Cycles(lead.name, lead.signal, np.empty((0, len(EDGES)), np.int64))
    starts = (sliding_window_view(lead.kinds, 4) == ["p", "qrs", "t", "p"]).all(axis=1)
    edges = lead.marks.ravel()[3 * np.flatnonzero(starts)[:, None] + EDGES]
    usable = (np.diff(edges) >= 0).all(axis=1) & (edges[:, -1] - edges[:, 0] <= LENGTH)
    return Cycles(lead.name, lead.signal, edges[usable].astype(np.int64))


def load_cycles(data: Path, job: Job, split: str) -> list[Cycles]:
    """The cycles of one split. By beat, the paper's held-out part is both validation and test."""
    model, rng = job.model, np.random.default_rng(job.seed)
    assert isinstance(model, CycleModel)
    records = []
    for name in job.records("qtdb", split if model.by_patient else "all"):
        cycles = complete_cycles(load_leads(data, "qtdb", name, AUTOMATIC)[0])
        if model.held_out:
            held = rng.permutation(len(cycles.edges)) < model.held_out * len(cycles.edges)
            cycles = replace(cycles, edges=cycles.edges[~held if split == "train" else held])
        if len(cycles.edges):
            records.append(cycles)
    if not records:
        raise InputError(f"{job.name}: its {split} records hold no complete beat")
    return records
