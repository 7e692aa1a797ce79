"""The ConvBiLSTM under its paper's protocol: scores for each sample of reference cycles."""

from pathlib import Path
from typing import Any

from beatforge.analysis.release import Release
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.waves import load_leads
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.systems.cycles.cycles import complete_cycles, load_cycles
from beatforge.pipeline.systems.cycles.scores import score_cycles, wavelet_snrs
from beatforge.pipeline.systems.cycles.settings import Settings


def evaluate(
    job: Job, settings: Evaluation, data: Path, release: Release, finder: Release, out: Path
) -> dict[str, Any]:
    model = job.model
    assert isinstance(model, Settings)
    automatic = load_cycles(data, job, "test")
    marked = [complete_cycles(load_leads(data, "qtdb", each.name)[0]) for each in automatic]
    split = "unseen_patients" if model.by_patient else "by_beat"
    sets = {
        split: (automatic, "int8"),
        f"{split}_float": (automatic, "float"),
        f"{split}_expert": ([each for each in marked if len(each.edges)], "int8"),
    }
    snrs = wavelet_snrs(load_cycles(data, job, "train"), model.shrinkage)
    write_table(out / "wavelets.csv", snrs)
    return {
        name: score_cycles(release.runner(model.role, build), records, model)
        for name, (records, build) in sets.items()
        if records
    }
