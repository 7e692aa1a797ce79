"""The tasks that fetch databases and prepare sets."""

from collections.abc import Iterable

from beatforge.pipeline.config.catalogue import CATALOGUE
from beatforge.pipeline.config.data import Data, OwnData
from beatforge.pipeline.config.sets import Prepared
from beatforge.pipeline.data.receipts import RECEIPT
from beatforge.pipeline.launch.plan.graph import Graph
from beatforge.pipeline.launch.plan.needs import maker_modules
from beatforge.pipeline.launch.task import DATA, WORK, Kind, Task

MIRROR = WORK / "simulated"


def add_database(graph: Graph, name: str) -> None:
    data = graph.params.data
    graph.add(_import(name, data.own[name]) if name in data.own else _fetch(graph, name))


def add_sets(graph: Graph, sets: Iterable[Prepared]) -> tuple[Task, ...]:
    return tuple(graph.add(_prepare(each, add_sets(graph, each.needs))) for each in sets)


def _import(name: str, own: OwnData) -> Task:
    return Task(
        rule="import_own",
        subject=name,
        outputs=(DATA / name / RECEIPT,),
        step="data.own:import_records",
        arguments=(name, own, DATA),
        kind=Kind.RECORDS,
        modules=("beatforge.io.formats.wfdb_record",),
        files=tuple(own.files),
    )


def _fetch(graph: Graph, name: str) -> Task:
    data = graph.params.data
    return Task(
        rule="fetch_database",
        subject=name,
        outputs=(DATA / name / RECEIPT,),
        step="data.fetch:fetch",
        arguments=(name, data.records(name, "all"), DATA, str(MIRROR) if data.simulated else ""),
        kind=Kind.RECORDS,
        after=(graph.add(_simulate(name, data)),) if data.simulated else (),
        files=(CATALOGUE,),
    )


def _simulate(name: str, data: Data) -> Task:
    return Task(
        rule="simulate_database",
        subject=name,
        outputs=(MIRROR / name,),
        step="data.simulator.mirror:write_mirror",
        arguments=(name, data.records(name, "all"), data.simulated_minutes, MIRROR),
        kind=Kind.SCRATCH,
    )


def _prepare(prepared: Prepared, after: tuple[Task, ...]) -> Task:
    return Task(
        rule=prepared.rule,
        subject=prepared.folder(DATA).name,
        outputs=(prepared.folder(DATA),),
        step=f"steps.{prepared.rule}:{prepared.rule}",
        arguments=(prepared, DATA),
        kind=Kind.SCRATCH,
        after=after,
        reads=tuple(prepared.reads),
        modules=maker_modules([prepared]),
    )
