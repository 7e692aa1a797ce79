"""The `segment_beats` rule: a row for each beat, with its split and its label."""

import importlib
from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.pipeline.config.sets import BeatTable, IntervalTable
from beatforge.pipeline.data.beats import split_by_beat, table_records, write_beats
from beatforge.pipeline.data.intervals import table_path, tabulate_marks
from beatforge.pipeline.data.records import Record, load_record
from beatforge.pipeline.progress import track
from beatforge.pipeline.results.tables import write_table
from beatforge.runners.labels import NOT_A_BEAT, UNLABELLED, class_indices


def segment_beats(beats: BeatTable | IntervalTable, data: Path) -> None:
    if isinstance(beats, BeatTable):
        _label_beats(beats, data)
        return
    for name in track(beats.records, "record"):
        marks = tabulate_marks(load_record(data, beats.title, name))
        write_table(table_path(data, beats, name), marks, decimals=4)


def _label_beats(beats: BeatTable, data: Path) -> None:
    table = pd.concat(
        _tabulate(record, beats).assign(database=database, record=name, noisy=noisy, split=split)
        for split in beats.records
        for (database, name, noisy), record in track(
            table_records(data, beats, split).items(), f"{split} record"
        )
    )
    if beats.by_beat and not beats.by_beat.balance_first:
        table = split_by_beat(table, beats.by_beat, np.random.default_rng(beats.seed))
    columns = ["database", "record", "noisy", "time_s", "split", "label"]
    write_beats(beats.folder(data), table[columns])


def _tabulate(record: Record, beats: BeatTable) -> pd.DataFrame:
    """The time and class of each beat, without those of a type that no class has."""
    targets = class_indices(record.beat_types, beats.classes)
    samples = record.beats[targets != UNLABELLED]
    labels = np.array(list(beats.classes))[targets[targets != UNLABELLED]]
    if finder := beats.non_beats:
        false = importlib.import_module(finder.module).find(record, **finder.arguments)
        samples = np.append(samples, false)
        labels = np.append(labels, np.full(len(false), NOT_A_BEAT))
    return pd.DataFrame({"time_s": samples / record.fs, "label": labels})
