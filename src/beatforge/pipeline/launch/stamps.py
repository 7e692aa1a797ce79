"""Whether a task is due. Beside each output, a stamp says what it was made from.

Stamps hold hashes and no times, so they stay true in a clone and after a pull.
"""

import hashlib
import json
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

from beatforge.io.atomic import write_json
from beatforge.pipeline.config.catalogue import layout_of
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.data.receipts import lacks_files, read_receipt
from beatforge.pipeline.launch.code import code_of, files_in, label
from beatforge.pipeline.launch.task import DATA, WORK, Kind, Task

STAMP_FORMAT = 1
REASONS = WORK / "due"
FORCED = "it is forced"

Hashes = dict[str, str]


class Stamps:
    """Reads each file once, so make another after a step has run."""

    def __init__(self, forced: Collection[Task] = ()) -> None:
        self.forced = forced
        self._reasons: dict[Task, str | None] = {}
        self._hash, self._receipt, self._label = cache(_hash), cache(read_receipt), cache(label)
        self._code_of, self._records_hash = cache(code_of), cache(self._hash_records)

    def sources(self, task: Task) -> set[Path]:
        modules = frozenset(name for each in task.lineage for name in (each.module, *each.modules))
        return self._code_of(modules) | {path for each in task.lineage for path in each.files}

    def code(self, task: Task) -> Hashes:
        return dict(sorted((self._label(path), self._hash(path)) for path in self.sources(task)))

    def declaration(self, task: Task) -> dict[str, Hashes]:
        """All that decides its output. A database that is yet to be fetched is left out."""
        records: dict[str, set[str]] = {}
        for database, names in (
            pair for each in task.lineage for lists in each.reads for pair in lists.items()
        ):
            records.setdefault(database, set()).update(names)
        data = {n: self._records_hash(n, frozenset(records[n])) for n in sorted(records)}
        results = [each for each in task.after if each.kind is Kind.RESULT]
        return {
            "settings": {"params.yaml": fingerprint([each.settings for each in task.lineage])},
            "data": {name: value for name, value in data.items() if value},
            "code": self.code(task),
            "inputs": {str(path): self._hash(path) for each in results for path in each.outputs},
        }

    def reason(self, task: Task) -> str | None:
        """Why it must run, if it must."""
        if task not in self._reasons:
            self._reasons[task] = self._own_reason(task) or self._inherited_reason(task)
        return self._reasons[task]

    def _own_reason(self, task: Task) -> str | None:
        if task in self.forced:
            return FORCED
        stamp = _read(stamp_path(task))
        if stamp.get("format") != STAMP_FORMAT or not all(path.exists() for path in task.outputs):
            return "it has not been made"
        if stamp["outputs"] != self.outputs(task):
            return "its output was changed"
        for section, now in self.declaration(task).items():
            names = now if section == "data" else now | stamp[section]
            if changed := [name for name in names if now.get(name) != stamp[section].get(name)]:
                return f"its {section} changed: {', '.join(changed)}"
        return None

    def _inherited_reason(self, task: Task) -> str | None:
        for each in (before for own in task.lineage for before in own.after):
            if each.kind is Kind.SCRATCH and each in self.forced:
                return f"it follows {each}"
            if (each.kind is Kind.RESULT or may_change_records(each)) and self.reason(each):
                return f"it follows {each}"
        return None

    def outputs(self, task: Task) -> Hashes:
        if task.kind is Kind.RECORDS and lacks_files(task.outputs[0].parent):
            return {}
        measure = _listing if task.kind is Kind.SCRATCH else self._hash
        return {str(path): measure(path) for path in task.outputs}

    def _hash_records(self, database: str, names: frozenset[str]) -> str:
        layout = layout_of(database)
        names = frozenset(map(_record_of, layout.archives)) or names
        listed = {
            f: sha for f, sha in self._receipt(DATA / database).items() if _record_of(f) in names
        }
        complete = set(map(_record_of, listed)) == names
        return fingerprint(layout, listed) if complete else ""


def may_change_records(task: Task) -> bool:
    """Fetching PhysioNet's again changes nothing. Importing or simulating may."""
    return task.kind is Kind.RECORDS and (task.rule == "import_own" or bool(task.after))


def stamp_path(task: Task) -> Path:
    return Path(f"{task.outputs[0]}.stamp")


def reason_path(task: Task) -> Path:
    return REASONS / task.slug


def write_stamp(task: Task, declaration: dict[str, Hashes]) -> None:
    outputs = Stamps().outputs(task)
    write_json(stamp_path(task), {"format": STAMP_FORMAT, **declaration, "outputs": outputs})


def _read(path: Path) -> dict[str, Any]:
    """Empty for one that is missing or damaged, as after a conflict in git."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}


@cache
def _record_of(file: str) -> str:
    return file.rpartition("/")[2].partition(".")[0]


def _hash(path: Path) -> str:
    digest = hashlib.sha256()
    for each in files_in(path):
        with each.open("rb") as file:
            digest.update(
                bytes(each.relative_to(path)) + hashlib.file_digest(file, "sha256").digest()
            )
    return digest.hexdigest()[:12]


def _listing(path: Path) -> str:
    """Scratch sets are large, so only their names and sizes are checked."""
    return fingerprint([(str(each), each.stat().st_size) for each in files_in(path)])
