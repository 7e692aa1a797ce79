"""The records and sets that delineators are checked and scored on."""

from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import DetectionEvaluation, Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import NoiseCut, NoisySet

GATE_SNR_DB = 12


def validation_sets(job: Job) -> list[NoisySet]:
    own = set(job.data.own) & set(job.model.databases)
    database = min(own or job.model.databases)  # else ludb, if the model has it
    records = {database: job.lists("validation")[database]}
    noise = NoiseCut.of(job.data, "validation")
    return [
        NoisySet(
            title="waves_validation",
            noise=noise,
            records=records,
            mixing="waves",
            snr_db=(GATE_SNR_DB,),
        )
    ]


def test_lists(job: Job) -> Lists:
    return dict.fromkeys(("ludb", "qtdb", *job.data.own_for("delineator")), ("test",))


def test_sets(job: Job, settings: Evaluation) -> list[NoisySet]:
    return noisy_lead_ii(job.data, settings.detection)


def noisy_lead_ii(data: Data, settings: DetectionEvaluation) -> list[NoisySet]:
    noisy = NoisySet(
        title="waves_test",
        noise=NoiseCut.of(data, "test"),
        records={"ludb": data.records("ludb", "test")},
        mixing="waves",
        lead="ii",
        kinds=settings.noise_kinds,
        snr_db=settings.snr_db,
    )
    return [noisy] if noisy.records["ludb"] else []
