"""Episodes of ventricular fibrillation and flutter, scored by duration."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from beatforge.analysis.models import Models
from beatforge.analysis.stretches import NOISE
from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import NoisySet, Prepared
from beatforge.pipeline.data.noisy import noisy_records
from beatforge.pipeline.data.records import Record, load_records, load_split
from beatforge.pipeline.progress import track
from beatforge.pipeline.tasks import EvaluationRun, Scores, Task, Validation
from beatforge.pipeline.tasks.conditions import Condition, held_out_records, stress_test
from beatforge.pipeline.tasks.episodes import (
    Analysed,
    pooled_f1,
    report_tallies,
    ventricular_tally,
    without_waves,
)
from beatforge.scoring import episodes

GATE_SNR_DB = 0

WITH_EPISODES = ("cudb", "vfdb")


class Ventricular(Task):
    main_scores = ("cudb_and_vfdb.f1", "challenge-2017.f1", "mitdb.f1")

    def validation_sets(self, job: Job) -> list[NoisySet]:
        """Ordinary beats in noise, which is the likeliest cause of a false alarm."""
        records = {n: each for n, each in job.lists("validation").items() if n in ("mitdb", "svdb")}
        noisy = NoisySet.of(job.data, "validation", "stress", records, snr_db=(GATE_SNR_DB,))
        return [noisy] if records else []

    def validation(self, job: Job, data: Path) -> Validation:
        sets = {"clean": (clean := load_split(data, job, "validation"))}
        for noisy in self.validation_sets(job):
            twins = [record for record in clean if record.database in noisy.records]
            sets["noisy"] = [*clean, *noisy_records(data, noisy, twins)]

        def score(model: Any) -> Scores:
            return {
                name: pooled_f1(ventricular_tally(r, model(r.signal, r.fs) / r.fs) for r in records)
                for name, records in sets.items()
            }

        return Validation(score)

    def test_lists(self, job: Job) -> Lists:
        return dict.fromkeys(("cudb", "vfdb", "mitdb", "svdb", "challenge-2017"), ("test",))

    def test_sets(self, job: Job, settings: Evaluation) -> list[Prepared]:
        return [stress_test(job.data, settings.detection)]

    def evaluate(self, run: EvaluationRun) -> dict[str, Any]:
        models = Models(run.detector, ventricular=run.runner())
        lists, stress = run.job.data.lists, stress_test(run.job.data, run.settings.detection)
        records = {name: load_records(run.data, {name: lists[name]}) for name in lists}
        sets: dict[str, Iterable[Record]] = dict(records)
        for level in (each for each in stress.levels if each[1] <= 0):
            noisy = noisy_records(run.data, stress, records["mitdb"], level)
            sets[Condition("stress", *level).name] = noisy
        analysed = {n: [Analysed.of(models, r) for r in sets[n]] for n in track(sets, "set")}
        both = [each for name in WITH_EPISODES for each in analysed.get(name, ())]
        tallies = {n: {a.record.name: a.ventricular() for a in analysed[n]} for n in analysed}
        metrics = report_tallies(tallies, run.out)
        if both:
            as_noise = episodes.pool(each.ventricular(NOISE) for each in both).scores["se"]
            pooled = episodes.pool(each.ventricular() for each in both).scores
            metrics = {"cudb_and_vfdb": pooled | {"listed_as_noise_percent": as_noise}} | metrics
        return metrics

    def runtime_scores(self, models: Models, lists: Data, start_s: float, data: Path) -> Scores:
        chain, records = without_waves(models), held_out_records(data, lists, "cudb")
        tallies = [Analysed.of(chain, each).ventricular() for each in records]
        return {"cudb_f1": pooled_f1(tallies)} if tallies else {}
