"""The `beatforge` command."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from beatforge.cli.analyze import analyze
from beatforge.cli.monitor import monitor
from beatforge.cli.predict import predict
from beatforge.cli.review import review
from beatforge.cli.score import score
from beatforge.cli.workflow import check, init, job, plan, promote, run
from beatforge.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(analyze)
app.command()(review)
app.command()(predict)
app.command()(score)
app.command()(monitor)
app.command()(init)
app.command(context_settings={"ignore_unknown_options": True})(run)
app.command()(job)
app.command()(check)
app.command()(plan)
app.command()(promote)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"beatforge {version('beatforge')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Analyse ECG recordings, or rebuild the models. Research software, not a medical device."""


def main() -> None:
    try:
        app(prog_name="beatforge")
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
