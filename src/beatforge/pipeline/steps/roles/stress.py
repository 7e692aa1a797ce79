"""The stress test, which detectors and classifiers share."""

from beatforge.pipeline.config.data import Data, Lists
from beatforge.pipeline.config.evaluation import DetectionEvaluation
from beatforge.pipeline.config.sets import NoiseCut, NoisySet


def stress_test(data: Data, settings: DetectionEvaluation) -> NoisySet:
    return NoisySet(
        title="stress_test",
        noise=NoiseCut.of(data, "test"),
        records={"mitdb": data.records("mitdb", "test")},
        mixing="stress",
        kinds=settings.noise_kinds,
        snr_db=settings.snr_db,
    )


def beat_test_lists(data: Data) -> Lists:
    """The lists of every set of records with beat marks, but for nstdb's."""
    lists: Lists = dict.fromkeys(("svdb", "ludb", *data.own), ("test",))
    return lists | {"mitdb": ("test", "test_paced"), "qtdb": ("all",)}
