"""The test scores of one timing model."""

from pathlib import Path
from typing import Any

from beatforge.analysis.finding import as_finder
from beatforge.analysis.release import Release
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.data.records import load_record
from beatforge.pipeline.progress import track
from beatforge.pipeline.steps.roles.episodes import (
    from_intervals,
    report_tallies,
)
from beatforge.pipeline.steps.roles.timing.sets import WITHOUT_SIGNALS
from beatforge.scoring import episodes


def evaluate(
    job: Job, settings: Evaluation, data: Path, release: Release, finder: Release, out: Path
) -> dict[str, Any]:
    """From the databases' own beats, but for mitdb, whose beats are the detector's."""
    timing, find = release.runner("timing"), as_finder(finder.runner("detector"))
    sets: dict[str, dict[str, episodes.Tally]] = {}
    for database in (*WITHOUT_SIGNALS, "mitdb"):
        sets[database] = {}
        for name in track(job.data.records(database, "test"), f"{database} record"):
            record = load_record(data, database, name)
            beats = find(record.signal, record.fs) if record.leads else record.beats
            sets[database][name] = from_intervals(timing, record, beats)
    return report_tallies(sets, out)
