"""The scores that a run ends with: on the terminal, and for `dvc metrics`."""

from typing import Any

from beatforge.pipeline.config.studies import verdict_of
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.rule_job import RESULTS, RuleJob
from beatforge.pipeline.launch.schedule import Schedule
from beatforge.pipeline.results.tables import read_scores
from beatforge.pipeline.tasks import task_of

LIVE_METRICS = RESULTS / "live" / "metrics.json"


def print_scores(schedule: Schedule) -> None:
    """Of what was asked for, as far as it is current."""
    current = [job for job in schedule.asked if not schedule.stamps.reason(job)]
    rows, intervals = (_headlines(schedule.plan, current, each) for each in ("", "_interval"))
    for job in (job for job in current if job.rule == "score_shipped"):
        for role, own in read_scores(job.outputs[0]).items():
            rows[f"{role} on {job.subject}"] = {k: own[k] for k in ("f1", "mean_f1") if own.get(k)}
    if rows:
        print("Test scores" + (", simulated:" if schedule.plan.params.data.simulated else ":"))
    for name, scores in rows.items():
        ends = {n: " ({:.2f} to {:.2f})".format(*own) for n, own in intervals.get(name, {}).items()}
        values = "   ".join(
            f"{key} {value:.2f}{ends.get(key, '')}" for key, value in scores.items()
        )
        print(f"  {name:{max(map(len, rows))}}  {values}")
    for job in (job for job in current if job in schedule.targets):
        if job.rule == "plot_study":
            print(f"{job.subject}: {verdict_of(job.outputs[0].parent)} See {job.outputs[0].parent}")
        elif job.rule == "report":
            print(f"Report: {job.outputs[0].absolute()}")


def record_scores(schedule: Schedule) -> None:
    """Of every model whose evaluation is current."""
    from beatforge.pipeline.results.live import log_scores  # DVCLive is slow to import

    evaluations = schedule.plan.named("evaluate_model")
    current = [job for job in evaluations if not schedule.stamps.reason(job)]
    if headlines := _headlines(schedule.plan, current):
        scores = {f"{name}/{k}": v for name, each in headlines.items() for k, v in each.items()}
        log_scores(RESULTS, scores, schedule.plan.params.data.simulated)


def _headlines(plan: Plan, jobs: list[RuleJob], suffix: str = "") -> dict[str, dict[str, Any]]:
    models, shipped = plan.params.models, plan.params.release.roles.values()
    return {
        job.subject: task_of(models[job.subject]).headline(
            read_scores(job.outputs[0]), job.subject in shipped, suffix
        )
        for job in jobs
        if job.rule == "evaluate_model"
    }
