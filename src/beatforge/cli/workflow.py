"""The commands that need the `pipeline` extra."""

from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from beatforge.analysis.release import SHIPPED
from beatforge.errors import InputError
from beatforge.io.atomic import write_json


class Preset(StrEnum):
    DEMO = "demo"
    PAPER = "paper"


def run(
    arguments: Annotated[
        list[str] | None,
        Argument(
            metavar="[TARGET]... [-- SNAKEMAKE OPTIONS]",
            help="all (the default), fetch, train, search, export, evaluate, edge, release, "
            "report, shipped, own, or a file.",
        ),
    ] = None,
    preset: Annotated[
        Preset | None, Option(help="demo: small and simulated. paper: the printed sizes.")
    ] = None,
    folder: Annotated[
        Path | None, Option("--dir", help="Where to work; default here, or runs/PRESET.")
    ] = None,
    source: Annotated[
        str | None,
        Option(envvar="BEATFORGE_SOURCE", help="A base URL or folder in place of PhysioNet."),
    ] = None,
) -> None:
    """Run the pipeline, or the part of it that TARGET needs."""
    _require_pipeline()
    from beatforge.pipeline.launch import launch

    raise Exit(launch(arguments or [], preset, folder, source))


def check(
    params: Annotated[Path, Argument()] = Path("params.yaml"),
    tuning: Annotated[
        Path | None, Option(help="Write there what each model's study depends on, for DVC.")
    ] = None,
) -> None:
    """Check a params file without running anything."""
    _require_pipeline()
    from beatforge.pipeline import launch
    from beatforge.pipeline.settings import load_params
    from beatforge.pipeline.tuning import tuning_fingerprints

    launch.check(checked := load_params(params), params.parent)
    if tuning:
        write_json(tuning, tuning_fingerprints(checked))
    print(f"{params} is valid")


def promote(
    release: Annotated[Path, Argument()] = Path("results/release"),
    to: Annotated[Path, Option(show_default="inside the package")] = SHIPPED,
) -> None:
    """Copy a release that passed its gates into the package."""
    _require_pipeline()
    from beatforge.pipeline.export.release import promote

    promote(release, to)
    print(f"promoted {release} to {to}")


def _require_pipeline() -> None:
    if not all(map(find_spec, ("snakemake", "lightning"))):
        raise InputError('this command needs the pipeline: pip install "beatforge[pipeline]"')
