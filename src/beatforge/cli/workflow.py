"""The commands that need the `pipeline` extra."""

from contextlib import chdir
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from beatforge.analysis.release import SHIPPED
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically, write_json


class Preset(StrEnum):
    DEMO = "demo"
    PAPER = "paper"


def run(
    arguments: Annotated[
        list[str] | None,
        Argument(
            metavar="[TARGET]... [-- SNAKEMAKE OPTIONS]",
            help="all (the default), fetch, prepare, train, search, export, evaluate, edge, "
            "release, report, shipped, own, or a file.",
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
    raw: Annotated[bool, Option("--raw", help="Show Snakemake's own output.")] = False,
) -> None:
    """Run the pipeline, or the part of it that TARGET needs."""
    _require_pipeline()
    from beatforge.pipeline.launch.start import launch

    raise Exit(launch(arguments or [], preset, folder, source, raw))


def check(
    params: Annotated[Path, Argument()] = Path("params.yaml"),
    tuning: Annotated[
        Path | None, Option(help="Write there what each model's study depends on.")
    ] = None,
) -> None:
    """Check a params file without running anything."""
    _require_pipeline()
    from beatforge.pipeline.launch import checks
    from beatforge.pipeline.launch.loading import load_params
    from beatforge.pipeline.launch.released import tuning_fingerprints

    checked = load_params(params)
    with chdir(params.parent):
        checks.check(checked)
    if tuning:
        write_json(tuning, tuning_fingerprints(checked))
    print(f"{params} is valid")


def plan(
    code: Annotated[
        str | None, Option(metavar="GROUP", help="Only hash the code of this group of steps.")
    ] = None,
) -> None:
    """Tell DVC what each stage depends on, in results/plan.json and dvc.yaml."""
    _require_pipeline()
    from beatforge.pipeline.launch import stages
    from beatforge.pipeline.launch.loading import load_params
    from beatforge.pipeline.launch.plan import Plan

    planned = Plan(load_params(Path("params.yaml")))
    if code:
        stages.write_code_hash(planned, code)
        return
    if not stages.write_fingerprints(planned):
        print(f"{stages.FINGERPRINTS} is left as it is until the data is fetched")
    if (path := Path("dvc.yaml")).exists():
        write_atomically(path, stages.with_code_stages(path.read_text(), planned))


def promote(
    release: Annotated[Path, Argument()] = Path("results/release"),
    to: Annotated[Path, Option(show_default="inside the package")] = SHIPPED,
) -> None:
    """Copy a release that passed its gates into the package."""
    _require_pipeline()
    from beatforge.pipeline.export.promotion import promote

    promote(release, to)
    print(f"promoted {release} to {to}")


def _require_pipeline() -> None:
    if not all(map(find_spec, ("snakemake", "lightning"))):
        raise InputError('this command needs the pipeline: pip install "beatforge[pipeline]"')
