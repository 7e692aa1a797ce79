"""Whether a job is due. Beside each output, a stamp says what it was made from.

Stamps hold hashes and no times, so they stay true in a clone and after a pull.
"""

import hashlib
import json
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from beatforge.io.atomic import write_json
from beatforge.pipeline.config.catalogue import layout_of
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.config.places import FIRMWARE, LICENCE_FILE, PACKAGE
from beatforge.pipeline.data.receipts import lacks_files, read_receipt
from beatforge.pipeline.data.strips import group_checksums
from beatforge.pipeline.launch.code import Code
from beatforge.pipeline.launch.rule_job import DATA, Kind, RuleJob, files_in
from beatforge.pipeline.tasks import Task

FORMAT = 2
FORCED = "it is forced"
TASK_HOOKS = {name for name, each in vars(Task).items() if callable(each) and name[0] != "_"}

Hashes = dict[str, str]


class Stamps:
    """Reads each file once, so make another after a step has run."""

    def __init__(self, forced: Collection[RuleJob] = ()) -> None:
        self.forced, self.source = forced, Code(TASK_HOOKS)
        self._reasons: dict[RuleJob, str | None] = {}
        self._hash, self._records, self._label = cache(_hash), cache(_records), cache(label)
        self._reached, self._made = cache(self.source.hashes), cache(self._files_made)
        self._listed = cache(lambda files: fingerprint(list(map(_hash, files()))))

    def code(self, job: RuleJob) -> dict[Path, str]:
        """By file, the hash of the part that the job can run or read."""
        names = frozenset(name for each in job.lineage for name in (each.function, *each.code))
        files = frozenset(path for each in job.lineage for path in each.files)
        modules = frozenset(path for path in files if path.suffix == ".py")
        others = {path: self._hash(path) for path in files - modules}
        return self._reached(names, modules, job.uncalled) | others

    def specification(self, job: RuleJob) -> dict[str, Hashes]:
        """Its settings and code: all that is known of it before anything has run."""
        settings = [each.settings for each in job.lineage]
        layouts = [_layout(name) for each in job.lineage for lists in each.reads for name in lists]
        listed = {"recordings": self._listed(job.listed_files)} if job.listed_files else {}
        return {
            "settings": {"params.yaml": fingerprint(settings, layouts), **listed},
            "code": dict(sorted((self._label(p), each) for p, each in self.code(job).items())),
        }

    def sources(self, job: RuleJob) -> dict[str, Hashes]:
        """All that decides its output. A database that is yet to be fetched is left out."""
        records: dict[str, set[str]] = {}
        for lists in (lists for each in job.lineage for lists in each.reads):
            for database, names in lists.items():
                records.setdefault(database, set()).update(names)
        data = {
            database: fingerprint([known[name] for name in sorted(names)])
            for database, names in sorted(records.items())
            if names <= (known := self._records(database)).keys()
        }
        results = [each for each in job.upstream if each.kind is Kind.RESULT]
        inputs = {str(each.outputs[0]): fingerprint(self._made(each)) for each in results}
        return self.specification(job) | {"data": data, "inputs": inputs}

    def reason(self, job: RuleJob) -> str | None:
        """Why it must run, if it must."""
        if job not in self._reasons:
            self._reasons[job] = self._own_reason(job) or self._inherited_reason(job)
        return self._reasons[job]

    def _own_reason(self, job: RuleJob) -> str | None:
        if job in self.forced:
            return FORCED
        if not (stamp := read_stamp(job)) or not all(path.exists() for path in job.outputs):
            return "it has not been made"
        if job.kind is Kind.RECORDS and lacks_files(job.outputs[0].parent):
            return "some of its records are missing"
        if stamp["outputs"] != self._made(job):
            return "its output was changed"
        for section, now in self.sources(job).items():
            names = now if section == "data" else now | stamp[section]
            if changed := [name for name in names if now.get(name) != stamp[section].get(name)]:
                return f"its {section} changed: {', '.join(changed)}"
        return None

    def _inherited_reason(self, job: RuleJob) -> str | None:
        for each in (before for own in job.lineage for before in own.upstream):
            if each.kind is Kind.SCRATCH and each in self.forced:
                return f"it follows {each}"
            if (each.kind is Kind.RESULT or each.may_change_records) and self.reason(each):
                return f"it follows {each}"
        return None

    def _files_made(self, job: RuleJob) -> Hashes:
        """The present hashes of the files that its stamp lists."""
        listed = map(Path, read_stamp(job).get("outputs", ()))
        return _measure(job, [path for path in listed if path.is_file()])


def write_stamp(job: RuleJob, sources: dict[str, Hashes], spared: Collection[Path] = ()) -> None:
    """The `spared` files were in its folder before it ran, and are not its own."""
    made = [path for path in output_files(job) if path not in spared]
    write_json(job.stamp, {"format": FORMAT, **sources, "outputs": _measure(job, made)})


def read_stamp(job: RuleJob) -> dict[str, Any]:
    """Empty for one that is missing, newer, or damaged as after a conflict in git."""
    try:
        stamp = json.loads(job.stamp.read_bytes())
    except (OSError, ValueError):
        return {}
    if stamp.get("format") == 1:  # which has one hash for each output, be it a file or a folder
        intact = [Path(p) for p, each in stamp["outputs"].items() if _hash(Path(p)) == each]
        own = set(output_files(job)) & {path for each in intact for path in files_in(each)}
        return stamp | {"outputs": _measure(job, sorted(own))}
    return stamp if stamp.get("format") == FORMAT else {}


def output_files(job: RuleJob) -> list[Path]:
    files = (path for output in job.outputs for path in files_in(output))
    return [path for path in files if not any(map(path.is_relative_to, job.byproducts))]


def foreign_files(job: RuleJob) -> list[Path]:
    """The files in the folder of a finished result that the job did not make."""
    if job.kind is not Kind.RESULT or not (stamp := read_stamp(job)):
        return []
    inside = (path for path in output_files(job) if path not in job.outputs)
    return [path for path in inside if path.as_posix() not in stamp["outputs"]]


def label(path: Path) -> str:
    """A file's path in a checkout, wherever the package is installed."""
    roots = {LICENCE_FILE: "LICENSE", FIRMWARE: "firmware", PACKAGE: "src/beatforge"}
    for root, prefix in (roots | {Path.cwd(): ""}).items():
        if path.is_relative_to(root):
            return (prefix / path.relative_to(root)).as_posix()
    return path.as_posix()


def _measure(job: RuleJob, files: list[Path]) -> Hashes:
    """Scratch sets are large, so only their sizes are checked."""
    if job.kind is Kind.SCRATCH:
        return {path.as_posix(): f"{path.stat().st_size} bytes" for path in files}
    return {path.as_posix(): _hash(path) for path in files}


def _hash(path: Path) -> str:
    digest = hashlib.sha256()
    for each in files_in(path):
        with each.open("rb") as file:
            content = hashlib.file_digest(file, "sha256").digest()
        digest.update(bytes(each.relative_to(path)) + content)
    return digest.hexdigest()[:12]


def _records(database: str) -> Hashes:
    """By record, the checksums of its fetched files, or of its members of an archive."""
    folder, records = DATA / database, dict[str, str]()
    receipt, layout = read_receipt(folder), layout_of(database)
    if layout.archives and layout.archives.keys() == receipt.keys():
        return {} if lacks_files(folder) else group_checksums(folder)
    for file, sha256 in sorted(receipt.items()):
        record = layout.group_of(file) or Path(file).name.partition(".")[0]
        records[record] = f"{records.get(record, '')}{file} {sha256} "
    tables = " ".join(receipt.get(file, "") for file in layout.tables)
    return {name: hashes + tables for name, hashes in records.items()}


def _layout(database: str) -> Any:
    """How its records are read, without what only describes or packs them."""
    return replace(layout_of(database), credit="", licence="", archives={})
