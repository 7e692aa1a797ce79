"""The records that timing models are scored on."""

from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared

WITHOUT_SIGNALS = ("afdb", "ltafdb", "nsrdb")


def validation_sets(job: Job) -> list[Prepared]:
    return []


def test_lists(job: Job) -> Lists:
    return dict.fromkeys((*WITHOUT_SIGNALS, "mitdb"), ("test",))


def test_sets(job: Job, settings: Evaluation) -> list[Prepared]:
    return []
