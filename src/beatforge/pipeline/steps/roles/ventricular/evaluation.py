"""The test scores of one model of ventricular fibrillation."""

from pathlib import Path
from typing import Any

from beatforge.analysis.release import Release
from beatforge.analysis.stretches import NOISE
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import load_records
from beatforge.pipeline.progress import track
from beatforge.pipeline.steps.roles.episodes import (
    Analysed,
    report_tallies,
)
from beatforge.pipeline.steps.roles.stress import stress_test
from beatforge.scoring import episodes

WITH_EPISODES = ("cudb", "vfdb")


def evaluate(
    job: Job, settings: Evaluation, data: Path, release: Release, finder: Release, out: Path
) -> dict[str, Any]:
    models = {"detector": finder.runner("detector"), "ventricular": release.runner("ventricular")}
    records = {name: load_records(data, {name: each}) for name, each in job.data.lists.items()}
    stress = stress_test(job.data, settings.detection)
    noisy = {
        f"stress_{kind}_{snr_db:g}dB": noisy_records(data, stress, records["mitdb"], (kind, snr_db))
        for kind, snr_db in stress.levels
        if snr_db <= 0
    }
    analysed = {
        name: [Analysed.of(models, record) for record in each]
        for name, each in track({**records, **noisy}.items(), "set")
    }
    both = [each for name in WITH_EPISODES for each in analysed.get(name, ())]
    tallies = {n: {a.record.name: a.ventricular() for a in each} for n, each in analysed.items()}
    metrics = report_tallies(tallies, out)
    if both:
        as_noise = episodes.pool(each.ventricular(NOISE) for each in both).scores["se"]
        pooled = episodes.pool(each.ventricular() for each in both).scores
        metrics = {"cudb_and_vfdb": pooled | {"listed_as_noise_percent": as_noise}} | metrics
    return metrics
