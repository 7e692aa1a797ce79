"""The plan as DVC sees it: a fingerprint for each stage, and the files that the steps run."""

import json
import re
from functools import cache
from typing import Any

from beatforge.io.atomic import write_atomically, write_json
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.stamps import Hashes, Stamps
from beatforge.pipeline.launch.task import RESULTS, Kind, Task

STAGES = {  # the stage of dvc.yaml that runs each rule; `release` runs the rest
    "fetch_database": "fetch",
    "import_own": "fetch",
    "search_study": "search",
    "train_model": "train",
    "export_model": "export",
    "evaluate_model": "evaluate",
    "build_litert": "edge",
    "build_firmware": "edge",
    "build_small": "small",
    "release_small": "small",
}
FINGERPRINTS = RESULTS / "plan.json"
CODE = RESULTS / "code"
MARKER = "  # `beatforge plan` writes all below, from what each step imports.\n"


def write_fingerprints(plan: Plan) -> bool:
    """Only once the data is there, since its hashes are part of them."""
    stamps = Stamps()
    if not all(
        task.outputs[0].exists() for task in plan.tasks.values() if task.kind is Kind.RECORDS
    ):
        return False

    @cache
    def of(task: Task) -> str:
        """With what its inputs are made from in place of their content, which is yet to come."""
        results = [of(each) for each in task.after if each.kind is Kind.RESULT]
        return fingerprint(stamps.declaration(task) | {"inputs": results})

    stages: dict[str, Any] = {}
    for task in (task for task in plan.tasks.values() if task.kind is Kind.RESULT):
        if task.system:
            stages.setdefault(_stage(task), {})[task.subject] = of(task)
        else:
            stages[_stage(task)] = fingerprint(stages.get(_stage(task)), of(task))
    write_json(FINGERPRINTS, {"plan": stages})  # one prefix, by which `dvc exp show` can drop them
    return True


def write_code_hash(plan: Plan, group: str) -> None:
    write_atomically(CODE / f"{group}.txt", f"{fingerprint(code_groups(plan).get(group))}\n")


def code_groups(plan: Plan) -> dict[str, Hashes]:
    """The files of each stage: those that all its systems share, and each system's own."""
    stamps, groups = Stamps(), dict[str, Hashes]()
    for task in (task for task in plan.tasks.values() if task.kind is not Kind.SCRATCH):
        groups.setdefault(f"{_stage(task)}_{task.system}".rstrip("_"), {}).update(stamps.code(task))
    for stage in {_stage(task) for task in plan.tasks.values() if task.system}:
        if systems := [files for name, files in groups.items() if name.startswith(f"{stage}_")]:
            shared = set.intersection(*map(set, systems))
            groups[stage] = {path: files.pop(path) for files in systems for path in shared}
    return {name: dict(sorted(groups[name].items())) for name in sorted(groups) if groups[name]}


def with_code_stages(dvc_yaml: str, plan: Plan) -> str:
    """The text of dvc.yaml with its written part renewed."""
    text, marker, _ = dvc_yaml.partition(MARKER)
    stages = [
        f"\n  {name}_code:\n"
        f"    cmd: beatforge plan --code {name}\n"
        f"    outs: [{CODE}/{name}.txt: {{cache: false}}]\n"
        "    deps:\n" + "".join(f"      - {_quoted(path)}\n" for path in files)
        for name, files in code_groups(plan).items()
    ]
    return text + marker + "".join(stages) if marker else text


def _stage(task: Task) -> str:
    return STAGES.get(task.rule, "release")


def _quoted(path: str) -> str:
    return path if re.fullmatch(r"[\w./-]+", path) else json.dumps(path)
