"""The records and sets that classifiers are checked and scored on."""

from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import ClassifierModel
from beatforge.pipeline.config.sets import BalancedBeats, NoiseCut, NoisySet, Prepared
from beatforge.pipeline.steps.roles.stress import beat_test_lists, stress_test
from beatforge.runners.labels import AAMI_CLASSES

BY_BEAT, AT_REFERENCE = "by_beat", "mitdb_reference"
GATE_SNR_DB = 12


def validation_sets(job: Job) -> tuple[BalancedBeats, NoisySet]:
    noisy = NoisySet(
        title="whole_validation",
        noise=NoiseCut.of(job.data, "validation"),
        records=job.lists("validation" if job.model.by_patient else "all", "records"),
        mixing="whole",
        snr_db=(GATE_SNR_DB,),
    )
    return BalancedBeats.of(job), noisy


def gives_aami(job: Job) -> bool:
    """Those that do not are the papers', and are scored on mitdb alone, as there."""
    return isinstance(job.model, ClassifierModel) and job.model.classes == AAMI_CLASSES


def test_lists(job: Job) -> Lists:
    """Without nstdb: classifiers train on the patients of the official stress records."""
    if not job.model.by_patient:
        return dict.fromkeys(job.model.databases, ("all",))
    if gives_aami(job):
        return beat_test_lists(job.data)
    return dict.fromkeys(("mitdb", *job.data.own), ("test",))


def test_sets(job: Job, settings: Evaluation) -> list[Prepared]:
    if not job.model.by_patient:
        return [BalancedBeats.of(job)]
    return [stress_test(job.data, settings.detection)]
