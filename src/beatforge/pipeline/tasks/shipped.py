"""The detection, classes and waves of the package's own models, on a user's test records."""

from pathlib import Path
from typing import Any

import pandas as pd

from beatforge.analysis.chain import as_marker
from beatforge.analysis.detection import as_finder
from beatforge.analysis.release import load_release
from beatforge.errors import InputError
from beatforge.pipeline.config.data import Data
from beatforge.pipeline.data.records import load_record
from beatforge.pipeline.data.waves import load_leads
from beatforge.pipeline.results.tables import write_metrics, write_table
from beatforge.pipeline.tasks.episodes import LabelledRecord, without_waves
from beatforge.scoring import classification, delineation, detection
from beatforge.scoring.classification import AAMI


def score_shipped(name: str, data: Data, folder: Path, out: Path) -> None:
    """Write the scores by role, and their tables, to `out`."""
    if not (names := data.records(name, "test")):
        raise InputError(f"data.own.{name}.test is empty; list the records to score")
    models = load_release().models()
    tallies, tables = [], []
    for record in (load_record(folder, name, each) for each in names):
        found = as_finder(models.detector)(record.signal, record.fs)
        tallies.append(detection.count(record, found))
        tables.append(LabelledRecord.of(without_waves(models), record).outcomes())
    scores: dict[str, Any] = {
        "detector": detection.pool(tallies).scores,
        "classifier": classification.summarise(pd.concat(tables), AAMI),
    }
    if data.own[name].waves:
        mark = as_marker(models)
        leads = (load_leads(folder, name, each)[0] for each in names)
        scores["delineator"] = delineation.pooled_scores(mark, leads)
    rows = [{"record": n} | each.scores for n, each in zip(names, tallies, strict=True)]
    write_table(out / "records.csv", pd.DataFrame(rows))
    counts = classification.confusion(pd.concat(tables), list(AAMI.classes))
    write_table(out / "confusion.csv", counts.reset_index())
    write_metrics(out, scores, data.simulated)
