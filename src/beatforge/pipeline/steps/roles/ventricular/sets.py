"""The records and sets that models of ventricular fibrillation are checked and scored on."""

from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import NoiseCut, NoisySet, Prepared
from beatforge.pipeline.steps.roles.stress import stress_test

GATE_SNR_DB = 0


def validation_sets(job: Job) -> list[NoisySet]:
    """Noise over ordinary beats, which is the likeliest false alarm."""
    records = {n: each for n, each in job.lists("validation").items() if n in ("mitdb", "svdb")}
    noise = NoiseCut.of(job.data, "validation")
    noisy = NoisySet(
        title="stress_validation",
        noise=noise,
        records=records,
        mixing="stress",
        snr_db=(GATE_SNR_DB,),
    )
    return [noisy] if records else []


def test_lists(job: Job) -> Lists:
    return dict.fromkeys(("cudb", "vfdb", "mitdb", "svdb", "challenge-2017"), ("test",))


def test_sets(job: Job, settings: Evaluation) -> list[Prepared]:
    return [stress_test(job.data, settings.detection)]
