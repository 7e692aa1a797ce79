"""The graph of jobs, with the settings, data and code of each. Snakemake and DVC follow it."""

from beatforge.pipeline.config.params import Params
from beatforge.pipeline.launch.plan import data, models, project, release
from beatforge.pipeline.launch.plan.graph import Graph


class Plan(Graph):
    """Paths are relative to the folder of the run, which must be the working one."""

    def __init__(self, params: Params) -> None:
        super().__init__(params)
        for name in params.data.databases:
            data.add_database(self, name)
        for name in params.models:
            models.evaluation(self, name)
        for name in params.studies:
            models.add_study_plots(self, name)
        if params.data.labels:
            project.add_releases(self)
            return
        release.add_comparisons(self)
        release.add_own_scores(self)
        release.add_release(self)
        for name in params.releases:
            release.add_small_release(self, name)
        release.add_pages(self)
