"""The records and sets that detectors are checked and scored on."""

from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import NoiseCut, NoisySet, Prepared
from beatforge.pipeline.steps.roles.stress import beat_test_lists, stress_test
from beatforge.pipeline.systems import has_part

SNR_DB = {"noisy": 6, "very_noisy": 0}  # only the second tells good designs apart


def validation_sets(job: Job) -> list[NoisySet]:
    long = {
        name: each for name, each in job.lists("validation", "records").items() if name != "ludb"
    }
    noise = NoiseCut.of(job.data, "validation")
    levels = tuple(SNR_DB.values())
    noisy = NoisySet(
        title="stress_validation", noise=noise, records=long, mixing="stress", snr_db=levels
    )
    return [noisy] if long else []


def test_lists(job: Job) -> Lists:
    lists = beat_test_lists(job.data) | {"nstdb": ("test",)}
    if has_part(job.model.recipe, "paper"):  # its protocol fits or scores on develop records too
        lists |= dict.fromkeys(("mitdb", *job.model.databases), ("all",))
    return lists


def test_sets(job: Job, settings: Evaluation) -> list[Prepared]:
    paper = [NoiseCut.of(job.data, "validation")] if has_part(job.model.recipe, "paper") else []
    return [stress_test(job.data, settings.detection), *paper]
