"""The commands that need the `pipeline` extra."""

from contextlib import chdir
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from beatforge.analysis.release import SHIPPED
from beatforge.cli.options import FsOption
from beatforge.cli.terminal import progress_bar, say
from beatforge.errors import InputError

PARAMS = Path("params.yaml")


class Preset(StrEnum):
    DEMO = "demo"
    PAPER = "paper"
    BUDGET = "budget"
    EXTRAS = "extras"


def init(
    folder: Annotated[Path, Argument(help="The project's folder.")],
    labels: Annotated[
        list[Path], Option(help="A table of labels. Give it again for a table of corrections.")
    ],
    fs: FsOption = None,
) -> None:
    """Begin a project that learns a table of labels. `beatforge run --dir` then trains it."""
    _require_pipeline()
    from beatforge.pipeline.launch.project import begin_project

    with progress_bar(1) as show:
        findings = begin_project(folder, labels, fs, show)
    for line in findings:
        say(line)


def run(
    arguments: Annotated[
        list[str] | None,
        Argument(
            metavar="[TARGET]... [-- SNAKEMAKE OPTIONS]",
            help="all (the default), fetch, prepare, train, search, export, evaluate, edge, "
            "release, report, shipped, own, or a path.",
        ),
    ] = None,
    presets: Annotated[
        list[Preset] | None,
        Option(
            "--preset",
            help="demo: small and simulated. paper: the printed sizes. budget: search for the tiny "
            "release. extras: ablations and further studies. Give it again to combine them.",
        ),
    ] = None,
    folder: Annotated[
        Path | None, Option("--dir", help="Where to work; default here, or runs/PRESET.")
    ] = None,
    source: Annotated[
        str | None,
        Option(envvar="BEATFORGE_SOURCE", help="A base URL or folder in place of PhysioNet."),
    ] = None,
    raw: Annotated[bool, Option("--raw", help="Show Snakemake's own output.")] = False,
) -> None:
    """Run the pipeline, or the part of it that TARGET needs."""
    _require_pipeline()
    from beatforge.pipeline.launch.start import launch

    raise Exit(launch(arguments or [], presets or [], folder, source, raw))


def job(
    rule: Annotated[str, Argument(help="Such as train_model.")],
    subject: Annotated[
        list[str] | None, Argument(help="The rule's wildcards, such as a model's name.")
    ] = None,
    params: Annotated[Path, Option(help="A run leaves its own in work/params.json.")] = PARAMS,
) -> None:
    """Run one job of the pipeline here, without Snakemake. Its inputs must be there."""
    _require_pipeline()
    from beatforge.pipeline.launch.worker import run_job

    raise Exit(not run_job(params, rule, " ".join(subject or ())))


def check(params: Annotated[Path, Argument()] = PARAMS) -> None:
    """Check a params file without running anything."""
    _require_pipeline()
    from beatforge.pipeline.launch import checks
    from beatforge.pipeline.launch.loading import load_params

    checked = load_params(params)
    with chdir(params.parent):
        findings = checks.check(checked)
    for line in findings:
        say(line)
    print(f"{params} is valid")


def plan() -> None:
    """Tell DVC what each of its stages depends on, in results/plan.json."""
    _require_pipeline()
    from beatforge.pipeline.launch.checks import check_inputs
    from beatforge.pipeline.launch.loading import load_params
    from beatforge.pipeline.launch.plan import Plan
    from beatforge.pipeline.launch.stages import write_plan

    check_inputs(params := load_params(PARAMS))
    write_plan(Plan(params))


def promote(
    release: Annotated[Path, Argument()] = Path("results/release"),
    to: Annotated[Path, Option(show_default="inside the package")] = SHIPPED,
) -> None:
    """Copy a release that passed its gates into the package."""
    _require_pipeline()
    from beatforge.pipeline.export.manifest import promote

    promote(release, to)
    print(f"promoted {release} to {to}")


def _require_pipeline() -> None:
    if not all(map(find_spec, ("snakemake", "lightning"))):
        raise InputError('this command needs the pipeline: pip install "beatforge[pipeline]"')
