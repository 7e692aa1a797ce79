"""How a job tells `beatforge run` what it is doing: in a file, since it may be on another node."""

import json
import logging
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from beatforge.io.atomic import write_json
from beatforge.pipeline import progress
from beatforge.pipeline.launch.task import WORK

FOLDER = WORK / "status"
REPORT_EVERY_S = 0.5


@dataclass
class Status:
    title: str
    log: str
    state: Literal["running", "done", "failed"] = "running"
    text: str = ""  # its progress, or the cause of its failure
    warnings: list[str] = field(default_factory=list)

    def save(self) -> None:
        write_json(FOLDER / f"{Path(self.log).stem}.json", asdict(self))


def read_statuses() -> list[Status]:
    return [Status(**json.loads(path.read_bytes())) for path in sorted(FOLDER.glob("*.json"))]


class StatusHandler(logging.Handler):
    """Passes a step's progress and warnings on."""

    def __init__(self, status: Status) -> None:
        super().__init__()
        self.status, self.reported = status, 0.0

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.WARNING:
            self.status.warnings.append(record.getMessage())
        elif record.name == progress.__name__ and record.created > self.reported + REPORT_EVERY_S:
            self.status.text, self.reported = record.getMessage(), record.created
        else:
            return
        self.status.save()
