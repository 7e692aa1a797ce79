"""What `beatforge run` shows: the jobs at work, how many remain, and how the run ended."""

import time
from pathlib import Path

from rich.console import Console
from rich.live import Live
from rich.text import Text

from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.stamps import Stamps
from beatforge.pipeline.launch.status import Status
from beatforge.pipeline.tasks import headline_scores

PLAIN_EVERY_S = 60  # between lines of progress where there is no terminal to redraw


class Display:
    def __init__(self) -> None:
        self.console = Console(stderr=True, highlight=False, markup=False, soft_wrap=True)
        self.live = Live(console=self.console, transient=True, auto_refresh=False)
        self.seen: dict[str, Status] = {}
        self.began: dict[str, float] = {}
        self.printed = time.monotonic()

    def update(self, statuses: list[Status], total: int) -> None:
        now = time.monotonic()
        for status in statuses:
            before, self.seen[status.title] = self.seen.get(status.title), status
            if not before:
                self.began[status.title] = now
                self._print_if_plain(f"started  {status.title}")
            for warning in status.warnings[len(before.warnings) if before else 0 :]:
                self.console.print(f"warning  {status.title}: {warning}", style="yellow")
            if status.state != (before.state if before else "running"):
                took = _clock(now - self.began[status.title])
                self.console.print(
                    f"{status.state:8} {status.title} in {took}; {self._remaining(total)}"
                )
                if status.state == "failed":  # at once, since other jobs may go on for long
                    self.console.print(f"         see {status.log}")
        running = [
            f"running  {each.title}, {_clock(now - self.began[each.title])}  {each.text}".rstrip()
            for each in self.seen.values()
            if each.state == "running"
        ]
        if self.console.is_terminal:
            lines = [*running, self._remaining(total) if total else "planning"]
            self.live.update(Text("\n".join(lines)), refresh=True)
        elif running and now > self.printed + PLAIN_EVERY_S:
            self.console.print("\n".join(running))
            self.printed = now

    def show_failures(self) -> bool:
        """Returns whether a job was at fault."""
        failed = [each for each in self.seen.values() if each.state != "done"]
        for each in failed:
            cause = (
                each.text
                if each.state == "failed"
                else "it was killed, or ran out of memory or time"
            )
            self.console.print(f"error: {each.title} failed: {cause}", style="red")
            self.console.print(f"  its log is {Path(each.log).absolute()}")
        return bool(failed)

    def _remaining(self, total: int) -> str:
        ended = sum(each.state != "running" for each in self.seen.values())
        return f"{max(total - ended, 0)} of {total} jobs remain"

    def _print_if_plain(self, line: str) -> None:
        if not self.console.is_terminal:
            self.console.print(line)


def show_results(plan: Plan, stamps: Stamps) -> None:
    """The scores of the released models and the report's path, as far as they are current."""
    roles = plan.params.release.roles
    current = [task for task in plan.of_rule("evaluate_model", "report") if not stamps.reason(task)]
    shipped = {task.subject: task.outputs[0] for task in current if task.subject in roles.values()}
    if headlines := headline_scores(plan.params, shipped):
        print("Test scores" + (", simulated:" if plan.params.data.simulated else ":"))
    for name, scores in headlines.items():
        print(f"  {name:12}", "   ".join(f"{key} {value:.2f}" for key, value in scores.items()))
    for task in current:
        if task.rule == "report":
            print(f"Report: {task.outputs[0].absolute()}")


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"
