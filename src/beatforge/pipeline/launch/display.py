"""What `beatforge run` shows of its jobs. Each reports in a file, as it may be on another node."""

import json
import logging
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from rich.console import Console
from rich.live import Live
from rich.text import Text

from beatforge.io.atomic import write_json
from beatforge.pipeline import progress
from beatforge.pipeline.launch.rule_job import SETTINGS, WORK

STATUSES = WORK / "status"
REPORT_EVERY_S = 0.5
PLAIN_EVERY_S = 60  # between lines of progress where there is no terminal to redraw


@dataclass
class Status:
    title: str
    log: str
    state: Literal["running", "done", "failed"] = "running"
    text: str = ""  # its progress, or the cause of its failure
    warnings: list[str] = field(default_factory=list)

    def save(self) -> None:
        write_json(STATUSES / f"{Path(self.log).stem}.json", asdict(self))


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


class Display:
    def __init__(self, total: int) -> None:
        self.total = total
        self.console = Console(stderr=True, highlight=False, markup=False, soft_wrap=True)
        self.live = Live(console=self.console, transient=True, auto_refresh=False)
        self.seen: dict[str, Status] = {}
        self.began: dict[str, float] = {}
        self.printed = time.monotonic()

    def update(self) -> None:
        now = time.monotonic()
        for path in sorted(STATUSES.glob("*.json")):
            self._announce(Status(**json.loads(path.read_bytes())), now)
        running = [
            f"running  {each.title}, {_clock(now - self.began[each.title])}  {each.text}".rstrip()
            for each in self.seen.values()
            if each.state == "running"
        ]
        if self.console.is_terminal:
            self.live.update(Text("\n".join([*running, self._remaining()])), refresh=True)
        elif running and now > self.printed + PLAIN_EVERY_S:
            self.console.print("\n".join(running))
            self.printed = now

    def show_failures(self) -> bool:
        """Returns whether a job was at fault."""
        failed = [each for each in self.seen.values() if each.state != "done"]
        for each in failed:
            killed = "it was killed, or ran out of memory or time"
            cause = each.text if each.state == "failed" else killed
            self.console.print(f"error: {each.title} failed: {cause}", style="red")
            self.console.print(f"  its log is {Path(each.log).absolute()}")
            command = f"beatforge job --params {SETTINGS} {each.title}"
            self.console.print(f"  to run it alone, in {Path.cwd()}: {command}")
        return bool(failed)

    def _announce(self, status: Status, now: float) -> None:
        before, self.seen[status.title] = self.seen.get(status.title), status
        if not before:
            self.began[status.title] = now
            if not self.console.is_terminal:
                self.console.print(f"started  {status.title}")
        for warning in status.warnings[len(before.warnings) if before else 0 :]:
            self.console.print(f"warning  {status.title}: {warning}", style="yellow")
        if status.state != (before.state if before else "running"):
            took = _clock(now - self.began[status.title])
            self.console.print(f"{status.state:8} {status.title} in {took}; {self._remaining()}")
            if status.state == "failed":  # at once, since other jobs may go on for long
                self.console.print(f"         see {status.log}")

    def _remaining(self) -> str:
        ended = sum(each.state != "running" for each in self.seen.values())
        return f"{max(self.total - ended, 0)} of {self.total} jobs remain"


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"
