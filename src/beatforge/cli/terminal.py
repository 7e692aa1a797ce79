"""What the commands share of printing."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[float, str], object]]:
    """Shown on a terminal only. Call it with how much is done, and what is at hand."""
    from rich import progress
    from rich.console import Console

    console, text = Console(stderr=True), progress.TextColumn("{task.description}", markup=False)
    columns = progress.SpinnerColumn(), progress.BarColumn(), progress.TimeElapsedColumn(), text
    with progress.Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stdout=sys.stdout.isatty(),  # or it would leave a pipe for the terminal
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, words: bar.update(
            task, completed=done, description=printable(words), refresh=True
        )


def say(message: str) -> None:
    print(printable(message), flush=True)


def complain(message: str) -> None:
    print(printable(message), file=sys.stderr)


def printable(text: str) -> str:
    """A name from a file must not steer the terminal, nor fail on one that lacks its letters."""
    shown = "".join(each if each.isprintable() else "?" for each in text)
    encoding = sys.stdout.encoding or "utf-8"
    return shown.encode(encoding, "replace").decode(encoding)
