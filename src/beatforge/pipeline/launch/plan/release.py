"""The jobs that join models: comparisons, edge builds, releases and pages."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from beatforge.analysis.release import MANIFEST, SHIPPED
from beatforge.analysis.stream.tracker import LIVE_ROLES
from beatforge.pipeline.config.budgets import EdgeBuild
from beatforge.pipeline.config.catalogue import CATALOGUE
from beatforge.pipeline.config.places import FIRMWARE, LICENCE_FILE, PACKAGE, TEMPLATES
from beatforge.pipeline.launch.plan.graph import Graph
from beatforge.pipeline.launch.plan.models import scoring_code
from beatforge.pipeline.launch.rule_job import DATA, RESULTS, RuleJob, files_in
from beatforge.pipeline.tasks import task_files, task_name, task_of
from beatforge.runners import SYSTEMS, runner_module

BENCHMARKS, BUILDS = Path("benchmarks/results"), RESULTS / "builds"
SHARED_TEMPLATES = [TEMPLATES / f"{name}.md" for name in ("boards", "cards", "micro")]


def add_comparisons(graph: Graph) -> None:
    groups = defaultdict(list)
    for name, model in graph.params.models.items():
        if (comparison := task_of(model).comparison) and not model.repeat:
            groups[comparison].append(name)
    for name, models in groups.items():
        first, evaluations = graph.params.models[models[0]], graph.of("evaluate_model", models)
        simulated, out = graph.params.data.simulated, RESULTS / name
        job = RuleJob(
            "compare",
            name,
            outputs=(out,),
            step="steps.evaluate_model.compare",
            arguments=(task_name(first), _folders(evaluations), simulated, out),
            inputs={"evaluations": evaluations},
            code=scoring_code([first]),
            files=tuple(task_files(first)),
        )
        graph.add(job)


def add_own_scores(graph: Graph) -> None:
    for name in (name for name, own in graph.params.data.own.items() if own.test):
        data, out = graph.params.data.only({name: ("test",)}), RESULTS / "own" / name
        job = RuleJob(
            "score_shipped",
            name,
            outputs=(out,),
            step="tasks.shipped.score_shipped",
            arguments=(name, data, DATA, out),
            reads=(data.lists,),
            code=tuple(map(runner_module, SYSTEMS)),
            files=(SHIPPED / MANIFEST,),
        )
        graph.add(job)


def add_release(graph: Graph) -> None:
    params, roles, settings = graph.params, graph.params.release.roles, graph.params.evaluation
    tested = ["mitdb", "svdb", "ludb", "cudb", "challenge-2017"]
    shipped = _edge_build(graph, roles, roles.values(), tested)
    live = [name for role, name in roles.items() if role in LIVE_ROLES]
    # The C library takes its QVAT's threshold from the first model that has fitted one.
    live += [name for name, model in params.models.items() if model.recipe == "qvat"][:1]
    streamed = _edge_build(graph, roles, dict.fromkeys(live), ["mitdb", "cudb"])
    litert = _building(graph, "litert", RESULTS / "litert", shipped, settings.detection.start_s)
    out = RESULTS / "firmware"
    firmware = _building(graph, "firmware", out, streamed, settings.firmware.emulated_s)
    _add_assembly(graph, None, [graph.add(litert), _add_with_c(graph, firmware, out)], RESULTS)


def add_small_release(graph: Graph, name: str) -> None:
    small, settings, out = graph.params.releases[name], graph.params.evaluation, BUILDS / name
    build = _edge_build(graph, small.roles, small.roles.values(), ["mitdb", "svdb"])
    seconds = settings.detection.start_s, settings.firmware.emulated_s
    job = replace(_building(graph, "small", out, build, small.budget, *seconds), subject=name)
    _add_assembly(graph, name, [_add_with_c(graph, job, out / "firmware")], out)


def _edge_build(
    graph: Graph, roles: dict[str, str], models: Iterable[str], tested: list[str]
) -> EdgeBuild:
    data = graph.params.data.only(dict.fromkeys(tested, ("test",)))
    return EdgeBuild(roles, data, _folders(graph.of("export_model", models)), DATA)


def _building(graph: Graph, kind: str, out: Path, build: EdgeBuild, *settings: Any) -> RuleJob:
    models = [graph.params.models[name] for name in build.exports]
    return RuleJob(
        f"build_{kind}",
        "",
        outputs=(out,),
        step=f"steps.edge.build_{kind}",
        arguments=(build, *settings, out),
        inputs={"exports": graph.of("export_model", build.exports)},
        reads=(build.lists.lists,),
        code=scoring_code(models),
        files=tuple(path for each in models for path in task_files(each)),
    )


def _add_with_c(graph: Graph, job: RuleJob, folder: Path) -> RuleJob:
    return graph.add(replace(job, byproducts=(folder / "c",), files=(*job.files, *c_sources())))


def _add_assembly(graph: Graph, small: str | None, builds: list[RuleJob], built: Path) -> None:
    params, out = graph.params, RESULTS / (f"release-{small}" if small else "release")
    in_roles = list((params.releases[small] if small else params.release).roles.values())
    inputs = {
        "exports": graph.of("export_model", in_roles if small else params.released),
        "evaluations": graph.of("evaluate_model", in_roles if small else params.released),
        "trainings": graph.of("train_model", in_roles),
    }
    plots = graph.of("plot_study", params.studies_under(small) if small else ())
    contracts = sorted(PACKAGE.glob("pipeline/systems/*/contract.md"))
    documents = (LICENCE_FILE, CATALOGUE, *files_in(TEMPLATES / "release"), *SHARED_TEMPLATES)
    job = RuleJob(
        "release_small" if small else "release",
        small or "",
        outputs=(out,),
        step="steps.release.release",
        arguments=(params, small, *map(_folders, inputs.values()), built, out),
        inputs=inputs | {"builds": builds, "plots": plots},
        code=tuple(map(runner_module, SYSTEMS)),  # the contract quotes their constants
        files=(*documents, *contracts, *c_sources()),
    )
    graph.add(job)


def add_pages(graph: Graph) -> None:
    params, templates = graph.params, files_in(TEMPLATES)
    benchmarks = [] if params.data.simulated else sorted(BENCHMARKS.glob("*.json"))
    models = graph.named("export") + graph.named("evaluate_model")
    pages = RESULTS / "report.html", Path("docs/results.md"), RESULTS / "details"
    report = RuleJob(
        "report",
        "",
        outputs=pages,
        arguments=(params, RESULTS, benchmarks, *pages),
        inputs={
            "models": models,
            "studies": graph.named("search_study") + graph.named("plot_study"),
            "comparisons": graph.named("compare"),
            "own": graph.named("own"),
            "releases": graph.named("release") + graph.named("release_small"),
        },
        files=(*benchmarks, *templates),
    )
    extras = RuleJob(
        "tabulate_extras",
        "",
        outputs=(out := RESULTS / "extras.md",),
        step="steps.report.tabulate_extras",
        arguments=(params, RESULTS, out),
        inputs={
            "models": models,
            "studies": graph.named("search_study"),
            "releases": graph.named("release_small"),
        },
        files=tuple(templates),
    )
    graph.add(report)
    graph.add(extras)


def c_sources() -> tuple[Path, ...]:
    parts = "include", "src", "package", "board", "windows"
    return tuple(path for part in parts for path in files_in(FIRMWARE / part))


def _folders(jobs: Iterable[RuleJob]) -> dict[str, Path]:
    return {job.subject: job.outputs[0] for job in jobs}
