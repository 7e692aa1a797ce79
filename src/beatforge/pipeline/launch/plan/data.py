"""The jobs that fetch databases and prepare sets."""

import pkgutil
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from beatforge.io import formats
from beatforge.pipeline.config.catalogue import CATALOGUE
from beatforge.pipeline.config.data import LABELLED
from beatforge.pipeline.config.sets import BeatTable, Prepared, with_needs
from beatforge.pipeline.data.labelled import recording_files
from beatforge.pipeline.data.receipts import RECEIPT
from beatforge.pipeline.launch.plan.graph import Graph
from beatforge.pipeline.launch.rule_job import DATA, WORK, Kind, RuleJob

MIRROR = WORK / "simulated"


def add_database(graph: Graph, name: str) -> RuleJob:
    data, receipt = graph.params.data, DATA / name / RECEIPT
    if data.labels and name == LABELLED:
        tables = map(Path, (*data.labels.tables, data.labels.splits))
        readers = pkgutil.iter_modules(formats.__path__, f"{formats.__name__}.")
        job = RuleJob(
            "import_labels",
            name,
            outputs=(receipt,),
            step="data.labelled.import_labels",
            arguments=(data.labels, DATA),
            kind=Kind.RECORDS,
            code=tuple(each.name for each in readers),
            files=tuple(tables),
            listed_files=partial(recording_files, data.labels),
        )
    elif own := data.own.get(name):
        job = RuleJob(
            "import_own",
            name,
            outputs=(receipt,),
            step="data.own.import_records",
            arguments=(name, own, DATA),
            kind=Kind.RECORDS,
            code=("beatforge.io.formats.wfdb_record",),
            files=tuple(own.files),
        )
    else:
        source = str(MIRROR) if data.simulated else ""
        job = RuleJob(
            "fetch_database",
            name,
            outputs=(receipt,),
            step="data.fetch.fetch",
            arguments=(name, data.records(name, "all"), DATA, source),
            inputs={"mirror": [_simulation(graph, name)] if data.simulated else []},
            kind=Kind.RECORDS,
            files=(CATALOGUE,),
        )
    return graph.add(job)


def _simulation(graph: Graph, name: str) -> RuleJob:
    data = graph.params.data
    job = RuleJob(
        "simulate_database",
        name,
        outputs=(MIRROR / name,),
        step="data.simulator.mirror.write_mirror",
        arguments=(name, data.records(name, "all"), data.simulated_minutes, MIRROR),
        kind=Kind.SCRATCH,
    )
    return graph.add(job)


def preparations(graph: Graph, sets: Iterable[Prepared]) -> list[RuleJob]:
    """The jobs that make `sets`, and the sets that those are made from."""
    return [
        graph.add(
            RuleJob(
                each.rule,
                each.folder(DATA).name,
                outputs=(each.folder(DATA),),
                arguments=(each, DATA),
                inputs={"sets": preparations(graph, each.needs)},
                kind=Kind.SCRATCH,
                reads=tuple(each.reads),
                code=preparing_code([each]),
            )
        )
        for each in with_needs(sets)
    ]


def preparing_code(sets: Iterable[Prepared]) -> tuple[str, ...]:
    every = with_needs(sets)
    finders = [each.non_beats for each in every if isinstance(each, BeatTable)]
    steps = [f"beatforge.pipeline.steps.{each.rule}.{each.rule}" for each in every]
    return (*steps, *(each.module for each in finders if each))
