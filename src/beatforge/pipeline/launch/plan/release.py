"""The jobs that join models: comparisons, edge builds, releases and pages."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from beatforge.analysis.release import MANIFEST, SHIPPED
from beatforge.analysis.stream.tracker import LIVE_ROLES
from beatforge.pipeline.config.catalogue import CATALOGUE
from beatforge.pipeline.config.places import FIRMWARE, LICENCE_FILE, PACKAGE
from beatforge.pipeline.launch.plan.graph import Graph
from beatforge.pipeline.launch.plan.models import scoring_code
from beatforge.pipeline.launch.rule_job import DATA, RESULTS, RuleJob, files_in
from beatforge.pipeline.tasks import task_files, task_name, task_of
from beatforge.runners import SYSTEMS, runner_module

BENCHMARKS = Path("benchmarks/results")
TEMPLATES = PACKAGE / "pipeline" / "results" / "templates"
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
            step="steps.compare.compare",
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
            step="steps.score_shipped.score_shipped",
            arguments=(name, data, DATA, out),
            reads=(data.lists,),
            code=tuple(map(runner_module, SYSTEMS)),
            files=(SHIPPED / MANIFEST,),
        )
        graph.add(job)


def add_release(graph: Graph) -> None:
    params, roles = graph.params, graph.params.release.roles
    tested = ["mitdb", "svdb", "ludb", "cudb", "challenge-2017"]
    litert = _build(graph, "litert", roles.values(), tested, params.evaluation.detection.start_s)

    live = [name for role, name in roles.items() if role in LIVE_ROLES]
    # The C library takes its QVAT's threshold from the first model that has fitted one.
    live += [name for name, model in params.models.items() if model.recipe == "qvat"][:1]
    emulated_s = params.evaluation.firmware.emulated_s
    firmware = _build(graph, "firmware", dict.fromkeys(live), ["mitdb", "cudb"], emulated_s)
    firmware = replace(firmware, files=_c_sources(), byproducts=(firmware.outputs[0] / "c",))

    builds = [graph.add(litert), graph.add(firmware)]
    _add_assembly(graph, None, builds, [each.outputs[0] for each in builds])


def _build(
    graph: Graph, name: str, models: Iterable[str], tested: list[str], seconds: float
) -> RuleJob:
    data, out = graph.params.data.only(dict.fromkeys(tested, ("test",))), RESULTS / name
    exports = graph.of("export_model", models)
    folders, entries = _folders(exports), [graph.params.models[each.subject] for each in exports]
    return RuleJob(
        f"build_{name}",
        "",
        outputs=(out,),
        step=f"steps.{name}.build_{name}",
        arguments=(graph.params.release.roles, data, seconds, list(folders.values()), DATA, out),
        inputs={"exports": exports},
        reads=(data.lists,),
        code=scoring_code(entries),
        files=tuple(path for each in entries for path in task_files(each)),
    )


def add_small_release(graph: Graph, name: str) -> None:
    small, settings, out = graph.params.releases[name], graph.params.evaluation, RESULTS / "builds"
    like = _build(graph, "small", small.roles.values(), ["mitdb", "svdb"], 0)
    _, data, _, exports, *_ = like.arguments
    seconds = settings.detection.start_s, settings.firmware.emulated_s
    builds = replace(
        like,
        subject=name,
        outputs=(out := out / name,),
        step="steps.build_small.build_small",
        arguments=(small, data, *seconds, exports, DATA, out),
        byproducts=(out / "firmware" / "c",),
        files=(*like.files, *_c_sources()),
    )
    _add_assembly(graph, name, [graph.add(builds)], [out / "litert", out / "firmware"])


def _add_assembly(
    graph: Graph, small: str | None, builds: list[RuleJob], folders: list[Path]
) -> None:
    params, out = graph.params, RESULTS / (f"release-{small}" if small else "release")
    in_roles = list((params.releases[small] if small else params.release).roles.values())
    inputs = {
        "exports": graph.of("export_model", in_roles if small else params.released),
        "evaluations": graph.of("evaluate_model", in_roles if small else params.released),
        "trainings": graph.of("train_model", in_roles),
    }
    exports, evaluations, trainings = map(_folders, inputs.values())
    contracts = sorted(PACKAGE.glob("pipeline/systems/*/contract.md"))
    documents = (LICENCE_FILE, CATALOGUE, *files_in(TEMPLATES / "release"), *SHARED_TEMPLATES)
    job = RuleJob(
        "release_small" if small else "release",
        small or "",
        outputs=(out,),
        step="steps.release.assemble",
        arguments=(params, small, list(exports.values()), evaluations, trainings, *folders, out),
        inputs=inputs | {"builds": builds},
        code=tuple(map(runner_module, SYSTEMS)),  # the contract quotes their constants
        files=(*documents, *contracts, *_c_sources()),
    )
    graph.add(job)


def add_pages(graph: Graph) -> None:
    params, templates = graph.params, files_in(TEMPLATES)
    benchmarks = [] if params.data.simulated else sorted(BENCHMARKS.glob("*.json"))
    models = graph.named("export") + graph.named("evaluate_model")
    pages = RESULTS / "report.html", Path("docs/results.md")
    report = RuleJob(
        "report",
        "",
        outputs=pages,
        step="steps.report.report",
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


def _c_sources() -> tuple[Path, ...]:
    parts = "include", "src", "package", "board"
    return tuple(path for part in parts for path in files_in(FIRMWARE / part))


def _folders(jobs: Iterable[RuleJob]) -> dict[str, Path]:
    return {job.subject: job.outputs[0] for job in jobs}
