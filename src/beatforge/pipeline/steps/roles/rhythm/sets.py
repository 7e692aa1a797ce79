"""The records and sets that rhythm models are checked and scored on."""

from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.steps.roles.classifier.sets import validation_sets
from beatforge.pipeline.steps.roles.stress import stress_test

__all__ = ["test_lists", "test_sets", "validation_sets"]


def test_lists(job: Job) -> Lists:
    lists: Lists = dict.fromkeys(("svdb", "challenge-2017", *job.data.own), ("test",))
    return lists | {"mitdb": ("test", "test_paced")}


def test_sets(job: Job, settings: Evaluation) -> list[Prepared]:
    return [stress_test(job.data, settings.detection)]
