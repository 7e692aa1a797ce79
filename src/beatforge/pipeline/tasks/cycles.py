"""Labelling each sample of reference cycles with its wave, as Nurmaini et al. (2021) score it."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from beatforge.dsp.wavelets import WAVELETS, denoise
from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import CycleModel
from beatforge.pipeline.data.cycles import Cycles, complete_cycles, load_cycles
from beatforge.pipeline.data.waves import load_leads
from beatforge.pipeline.results.inspection import Inspection
from beatforge.pipeline.results.tables import read_scores, write_table
from beatforge.pipeline.tasks import EvaluationRun, Task, Validation
from beatforge.runners.cycles import FS, LENGTH, PADDING, CycleLabeller
from beatforge.scoring.bootstrap import Counts, counts_of, mean_f1
from beatforge.scoring.matching import rates
from beatforge.scoring.outcomes import Outcomes


class CycleLabels(Task):
    comparison = "delineation"
    main_scores = ("unseen_patients.mean_f1", "by_beat.mean_f1")

    def validation(self, job: Job, data: Path) -> Validation:
        model, records = job.model, load_cycles(data, job, "validation")
        assert isinstance(model, CycleModel)
        return Validation.of_counts(lambda label: {"clean": _counts(label, records, model)})

    def test_lists(self, job: Job) -> Lists:
        return {"qtdb": ("all",)}

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        model = run.job.model
        assert isinstance(model, CycleModel)
        automatic = load_cycles(run.data, run.job, "test")
        marked = [complete_cycles(load_leads(run.data, "qtdb", each.name)[0]) for each in automatic]
        split = "unseen_patients" if model.by_patient else "by_beat"
        sets = {
            split: (automatic, "int8"),
            f"{split}_float": (automatic, "float"),
            f"{split}_expert": ([each for each in marked if len(each.edges)], "int8"),
        }
        snrs = wavelet_snrs(load_cycles(run.data, run.job, "train"), model.shrinkage)
        write_table(run.out / "wavelets.csv", snrs)
        classes, label = _classes(model), run.runner()
        leads = [load_leads(run.data, "qtdb", each.name)[0] for each in automatic]
        outcomes = (_outcomes(label, each, model) for each in automatic)
        scored = list(map(run.scored, leads, outcomes))
        run.inspections.append(Inspection("Waves", "seconds", classes, classes, scored))
        return {
            name: _scores(run, _counts(run.runner(build), records, model), records)
            for name, (records, build) in sets.items()
            if records
        }

    def compare(self, evaluations: dict[str, Path], simulated: bool, out: Path) -> None:
        rows = [
            (name, group, each["cycles"], each["mean_f1"])
            for name, folder in evaluations.items()
            for group, each in read_scores(folder).items()
            if "cycles" in each
        ]
        columns = ["model", "set", "cycles", "mean_f1"]
        write_table(out / "cycles.csv", pd.DataFrame(rows, columns=columns))


def _classes(model: CycleModel) -> list[str]:
    return [name for name in model.classes if name != PADDING]


def _outcomes(label: CycleLabeller, cycles: Cycles, model: CycleModel) -> Outcomes:
    """A case for each sample of each cycle, with its padding."""
    columns = [model.classes.index(name) for name in _classes(model)]
    sides = cycles.targets(model), label(cycles.signal, cycles.bounds)
    truth, found = (each.reshape(-1, 1) == columns for each in sides)
    samples = (cycles.edges[:, :1] + np.arange(LENGTH)).reshape(-1, 1)
    return Outcomes(truth, found, np.full(truth.shape, np.nan), (samples + np.arange(2)) / FS)


def _counts(label: CycleLabeller, records: list[Cycles], model: CycleModel) -> Counts:
    outcomes = {each.name: _outcomes(label, each, model) for each in records}
    return counts_of((n, *row) for n in outcomes for row in outcomes[n].counts(_classes(model)))


def _scores(run: EvaluationRun, counts: Counts, records: list[Cycles]) -> dict[str, Any]:
    """The rates of each class but padding against the rest, sample by sample, and their mean F1."""
    totals = counts.groupby("class", sort=False).sum().itertuples(name=None)
    scores = {"cycles": sum(len(each.edges) for each in records), "mean_f1": mean_f1(counts)}
    return run.with_intervals(scores | {name: rates(*own) for name, *own in totals}, counts)


def wavelet_snrs(records: list[Cycles], shrinkage: str = "soft") -> pd.DataFrame:
    """The paper's output SNR: the denoised signal's power over that of what was taken out."""

    def snr_db(signal: np.ndarray, wavelet: str) -> float:
        denoised = denoise(signal, wavelet, shrinkage)
        return 10 * np.log10(denoised.var() / np.var(denoised - signal))

    means = [np.mean([snr_db(each.signal, wavelet) for each in records]) for wavelet in WAVELETS]
    return pd.DataFrame({"wavelet": WAVELETS, "snr_db": np.array(means, float)})
