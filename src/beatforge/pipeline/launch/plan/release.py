"""The tasks that join models: edge builds, comparisons, the release and the report."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from beatforge.analysis.release import MANIFEST, SHIPPED
from beatforge.analysis.stream.tracker import LIVE_ROLES
from beatforge.pipeline.config.places import FIRMWARE, LICENCE_FILE, PACKAGE, model_folder
from beatforge.pipeline.launch.code import files_in
from beatforge.pipeline.launch.plan.graph import Graph
from beatforge.pipeline.launch.task import DATA, RESULTS, Task
from beatforge.pipeline.tasks import task_name
from beatforge.runners import SYSTEMS, runner_module

COMPARISONS = {  # by rule: its folder, and the roles in it
    "compare_detectors": ("detection", ["detector"]),
    "compare_classifiers": ("classification", ["classifier"]),
    "compare_delineators": ("delineation", ["delineator", "cycle_labeller"]),
}
BENCHMARKS = Path("benchmarks/results")
TEMPLATES = PACKAGE / "pipeline" / "results" / "templates"
SHARED_TEMPLATES = [TEMPLATES / f"{name}.md" for name in ("boards", "cards", "micro")]


def add_litert(graph: Graph) -> None:
    models, settings = list(graph.params.release.roles.values()), graph.params.evaluation.detection
    tested = ["mitdb", "svdb", "ludb", "cudb", "challenge-2017"]
    graph.add(_build(graph, "litert", models, tested, settings.start_s))


def add_firmware(graph: Graph) -> None:
    params = graph.params
    models = [name for role, name in params.release.roles.items() if role in LIVE_ROLES]
    # The C library takes its QVAT's threshold from the first model that has fitted one.
    models += [name for name, model in params.models.items() if model.recipe == "qvat"][:1]
    emulated_s = params.evaluation.firmware.emulated_s
    task = _build(graph, "firmware", list(dict.fromkeys(models)), ["mitdb", "cudb"], emulated_s)
    graph.add(replace(task, files=_c_sources()))


def _c_sources() -> tuple[Path, ...]:
    parts = "include", "src", "package", "board"
    return tuple(path for part in parts for path in files_in(FIRMWARE / part))


def _build(graph: Graph, name: str, models: list[str], tested: list[str], seconds: float) -> Task:
    data, out = graph.params.data.only(dict.fromkeys(tested, ("test",))), RESULTS / name
    exports = [model_folder(each, "export") for each in models]
    return Task(
        rule=f"build_{name}",
        subject="",
        outputs=(out,),
        step=f"steps.{name}:build_{name}",
        arguments=(graph.params.release.roles, data, seconds, exports, DATA, out),
        after=graph.of_models(models, "export"),
        reads=(data.lists,),
        modules=graph.runners(models),
    )


def add_comparisons(graph: Graph) -> None:
    for rule, (folder, roles) in COMPARISONS.items():
        models = [name for role in roles for name in graph.params.with_role(role)]
        evaluations = graph.of_models(models, "evaluation")
        task = Task(
            rule=rule,
            subject="",
            outputs=(RESULTS / folder,),
            step="steps.compare:compare",
            arguments=(
                task_name(graph.params.models[models[0]])
                if models
                else "beatforge.pipeline.tasks:Task",
                _by_model(evaluations),
                graph.params.data.simulated,
                RESULTS / folder,
            ),
            after=evaluations,
        )
        graph.add(task)


def add_own_scores(graph: Graph) -> None:
    for name in (name for name, own in graph.params.data.own.items() if own.test):
        data, out = graph.params.data.only({name: ("test",)}), RESULTS / "own" / name
        task = Task(
            rule="score_shipped",
            subject=name,
            outputs=(out,),
            step="steps.score_shipped:score_shipped",
            arguments=(name, data, DATA, out),
            reads=(data.lists,),
            modules=tuple(map(runner_module, SYSTEMS)),
            files=(SHIPPED / MANIFEST,),
        )
        graph.add(task)


def add_release(graph: Graph) -> None:
    builds = graph.of_rule("build_litert", "build_firmware")
    graph.add(_release(graph, None, builds, [each.outputs[0] for each in builds]))


def add_small_releases(graph: Graph) -> None:
    settings = graph.params.evaluation
    for name, small in graph.params.releases.items():
        models, out = list(small.roles.values()), RESULTS / "builds" / name
        data = graph.params.data.only(dict.fromkeys(("mitdb", "svdb"), ("test",)))
        seconds = settings.detection.start_s, settings.firmware.emulated_s
        exports = [model_folder(each, "export") for each in models]
        task = Task(
            rule="build_small",
            subject=name,
            outputs=(out,),
            step="steps.build_small:build_small",
            arguments=(small, data, *seconds, exports, DATA, out),
            after=graph.of_models(models, "export"),
            reads=(data.lists,),
            modules=graph.runners(models),
            files=_c_sources(),
        )
        graph.add(_release(graph, name, [graph.add(task)], [out / "litert", out / "firmware"]))


def _release(graph: Graph, small: str | None, builds: list[Task], folders: list[Path]) -> Task:
    params, out = graph.params, RESULTS / (f"release-{small}" if small else "release")
    in_roles = list((params.releases[small] if small else params.release).roles.values())
    exports = graph.of_models(in_roles if small else params.released, "export")
    evaluations = graph.of_models(in_roles if small else params.released, "evaluation")
    trainings = graph.of_models(in_roles, "training")
    return Task(
        rule="release_small" if small else "release",
        subject=small or "",
        outputs=(out,),
        step="steps.release:assemble",
        arguments=(
            params,
            small,
            [each.outputs[0] for each in exports],
            _by_model(evaluations),
            _by_model(trainings),
            *folders,
            out,
        ),
        after=(*exports, *evaluations, *trainings, *builds),
        modules=graph.runners(in_roles),
        files=(LICENCE_FILE, *files_in(TEMPLATES / "release"), *SHARED_TEMPLATES),
    )


def add_report(graph: Graph) -> None:
    benchmarks = [] if graph.params.data.simulated else sorted(BENCHMARKS.glob("*.json"))
    pages = RESULTS / "report.html", Path("docs/results.md")
    shown = "export_model", "evaluate_model", "search_study", "score_shipped", "compare_detectors"
    task = Task(
        rule="report",
        subject="",
        outputs=(*pages, RESULTS / "live"),
        step="steps.report:report",
        arguments=(graph.params, RESULTS, benchmarks, *pages),
        after=tuple(graph.of_rule(*shown, "release", "release_small")),
        files=(*benchmarks, *files_in(TEMPLATES)),
    )
    graph.add(task)


def _by_model(tasks: Iterable[Task]) -> dict[str, Path]:
    return {task.subject: task.outputs[0] for task in tasks}
