"""The plan as DVC sees it: one fingerprint for each stage of dvc.yaml."""

import os
from functools import cache
from pathlib import Path

from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.config.places import PACKAGE, WORKFLOW_ROOT
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.rule_job import RESULTS, Kind, RuleJob
from beatforge.pipeline.launch.stamps import Stamps, label

FINGERPRINTS = RESULTS / "plan.json"
WATCHED = RESULTS / "watched"
STAGES = {  # the stage that each of these rules ends
    "evaluate_model": "model",
    "plot_study": "study",
    "release_small": "small",
    "release": "release",
    "report": "report",
}
NOTE = "`beatforge plan` links your own records, modules and weights here, for DVC to watch.\n"


def write_plan(plan: Plan) -> None:
    """A stage's fingerprint covers every job before it, so dvc.yaml need not list those."""
    stamps = Stamps()

    @cache
    def of(job: RuleJob) -> str:
        """PhysioNet's records never change, so their names in the settings stand for them."""
        before = [j for j in job.upstream if j.kind is not Kind.RECORDS or j.may_change_records]
        return fingerprint(stamps.specification(job), list(map(of, before)))

    stages: dict[str, dict[str, str]] = {stage: {} for stage in STAGES.values()}
    for job in (job for job in plan.jobs if job.rule in STAGES):
        stages[STAGES[job.rule]][job.subject or "all"] = of(job)
    write_json(FINGERPRINTS, {"plan": stages})  # one prefix, by which `dvc exp show` can drop them
    if not plan.params.data.labels:  # a project plans every time, and its tables may name patients
        _link_users_files(plan)


def _link_users_files(plan: Plan) -> None:
    """A hand-written dvc.yaml cannot list them, but it can depend on a folder of links."""
    ours = PACKAGE, *(WORKFLOW_ROOT / name for name in ("firmware", "benchmarks", "LICENSE"))
    files = {path.absolute() for job in plan.jobs for path in job.files}
    for link in filter(Path.is_symlink, list(WATCHED.glob("*"))):
        link.unlink()
    write_atomically(WATCHED / "README", NOTE)
    for path in (path for path in files if not any(map(path.is_relative_to, ours))):
        (WATCHED / fingerprint(label(path))).symlink_to(os.path.relpath(path, WATCHED))
