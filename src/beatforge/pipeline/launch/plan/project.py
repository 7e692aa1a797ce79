"""The jobs that end a project: its releases, and its report."""

from dataclasses import replace
from pathlib import Path

from beatforge.analysis.release import MANIFEST, SHIPPED
from beatforge.pipeline.config.budgets import Budget
from beatforge.pipeline.config.data import LABELLED
from beatforge.pipeline.config.places import LICENCE_FILE, TEMPLATES
from beatforge.pipeline.launch.plan.graph import Graph
from beatforge.pipeline.launch.plan.models import scoring_code
from beatforge.pipeline.launch.plan.release import c_sources
from beatforge.pipeline.launch.rule_job import DATA, RESULTS, STUDIES, RuleJob, files_in
from beatforge.pipeline.tasks import task_files
from beatforge.runners import SYSTEMS, runner_module

STAGES = {"trainings": "train_model", "exports": "export_model", "evaluations": "evaluate_model"}


def add_releases(graph: Graph) -> None:
    params, templates = graph.params, tuple(files_in(TEMPLATES / "project"))
    releases = [_add_release(graph, "", params.release.roles, Budget())]
    releases += [
        _add_release(graph, n, own.roles, own.budget) for n, own in params.releases.items()
    ]
    evaluations = graph.named("evaluate_model")
    pages = RESULTS / "report.html", Path("docs/results.md")
    report = RuleJob(
        "report",
        "",
        outputs=pages,
        step="steps.project.report",
        arguments=(
            [job.outputs[0] for job in releases],
            {job.subject: job.outputs[0] for job in evaluations},
            [STUDIES / name for name in params.studies],
            *pages,
        ),
        inputs={"models": evaluations, "studies": graph.named("plot_study"), "releases": releases},
        files=(*templates, TEMPLATES / "page.html"),
    )
    graph.add(report)


def _add_release(graph: Graph, small: str, roles: dict[str, str], budget: Budget) -> RuleJob:
    (name,), out = roles.values(), RESULTS / (f"release-{small}" if small else "release")
    job = graph.params.job(name)
    job = replace(job, data=job.data.only({LABELLED: ("test",)}))
    inputs = {key: [graph.job(rule, name)] for key, rule in STAGES.items()}
    folders = (each.outputs[0] for (each,) in inputs.values())
    documents = LICENCE_FILE, *files_in(TEMPLATES / "project")
    planned = RuleJob(
        "release_small" if small else "release",
        small,
        outputs=(out,),
        step="steps.project.release",
        arguments=(job, budget, graph.params.evaluation.firmware.emulated_s, DATA, *folders, out),
        inputs=inputs,
        reads=(job.data.lists,),
        code=(*scoring_code([job.model]), *map(runner_module, SYSTEMS)),
        files=(*documents, *c_sources(), *task_files(job.model), SHIPPED / MANIFEST),
    )
    return graph.add(planned)
