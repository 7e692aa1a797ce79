"""The `search_study` rule: a study's tables, plots and winner."""

from pathlib import Path

from beatforge.io.atomic import write_atomically
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.config.studies import Study
from beatforge.pipeline.results.study import write_study
from beatforge.pipeline.steps.search_trial import search_trial
from beatforge.pipeline.training.attempt import Attempt
from beatforge.pipeline.training.journal import JOURNAL, open_study
from beatforge.pipeline.training.study import collect


def search_study(
    job: Job,
    settings: Study,
    sets: list[Prepared],
    data: Path,
    work: Path,
    out: Path,
    journal: Path,
    attempt: Attempt,
) -> None:
    """First runs any trial that the journal lacks, as all do when this rule alone is forced."""
    for index in range(settings.count):
        search_trial(job, settings, sets, data, work, index, attempt)
    write_study(out, job, settings, *collect(open_study(work, attempt, settings), settings))
    write_atomically(journal, (work / JOURNAL).read_bytes())
