"""The settings, data and code of every job, stated once. Snakemake and DVC both follow this."""

from beatforge.pipeline.config.params import Params
from beatforge.pipeline.launch.plan.data import add_database
from beatforge.pipeline.launch.plan.graph import Graph
from beatforge.pipeline.launch.plan.models import (
    add_evaluation,
    add_export,
    add_study,
    add_training,
)
from beatforge.pipeline.launch.plan.release import (
    add_comparisons,
    add_firmware,
    add_litert,
    add_own_scores,
    add_release,
    add_report,
    add_small_releases,
)


class Plan(Graph):
    """Paths are relative to the folder of the run, which must be the working one."""

    def __init__(self, params: Params) -> None:
        super().__init__(params)
        for name in params.data.databases:
            add_database(self, name)
        for name in params.studies:
            add_study(self, name)
        for name in params.models:
            add_training(self, name)
            add_export(self, name)
        for name in params.models:
            add_evaluation(self, name)
        add_litert(self)
        add_firmware(self)
        add_comparisons(self)
        add_own_scores(self)
        add_release(self)
        add_small_releases(self)
        add_report(self)
