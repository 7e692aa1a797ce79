"""`beatforge score`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from beatforge.analysis.release import load_release
from beatforge.cli.options import LeadOption, ReleaseOption
from beatforge.cli.terminal import complain, progress_bar, say
from beatforge.errors import InputError
from beatforge.io.atomic import write_json
from beatforge.io.kinds import record_path
from beatforge.report.clock import seconds


def score(
    records: Annotated[
        list[Path], Argument(metavar="RECORD...", help="WFDB records, or folders of them.")
    ],
    reference: Annotated[str, Option(metavar="SUFFIX", help="Of the true annotations.")] = "atr",
    test: Annotated[
        str | None, Option(metavar="SUFFIX", help="Score these annotations, not the models.")
    ] = None,
    test_folder: Annotated[
        Path | None, Option(help="Where those are; default beside the records.")
    ] = None,
    lead: LeadOption = None,
    release: ReleaseOption = None,
    start: Annotated[str, Option(metavar="TIME", help="Score from here; bxb takes 5m.")] = "0",
    json: Annotated[Path | None, Option(help="Write the scores to this file too.")] = None,
) -> None:
    """Score beats and their labels against reference annotations, by ANSI/AAMI EC57."""
    from beatforge.scoring import records as scoring  # slow to import

    if test and (lead or release):
        raise InputError("--test scores annotation files, so it takes no --lead or --release")
    if test_folder and not test:
        raise InputError("--test-folder needs the suffix of its files; give it with --test")
    if test:
        marks = scoring.marks_in_files(test.lstrip("."), test_folder)
    else:
        marks = scoring.marks_of_release(models := load_release(release), lead)
        if models.manifest["simulated"]:
            complain("warning: these models were trained on simulated data")
    reference, start_s, counts, failed = reference.lstrip("."), seconds(start), {}, {}
    named = _named(records, reference)
    with progress_bar(len(named)) as show:
        for done, (name, record) in enumerate(named.items()):
            show(done, name)
            try:
                counts[name] = scoring.count_record(record, reference, marks, start_s)
            except (InputError, OSError) as error:
                failed[name] = str(error)
                complain(f"error: {error}")
    if counts:
        scores = scoring.pool_counts(counts)
        _print_tables(scores)
        if json:
            write_json(json, scores | {"start_s": start_s, "failed": failed})
    raise Exit(2 if failed else 0)


def _named(paths: list[Path], suffix: str) -> dict[str, Path]:
    """Each record once, under its name, or under its path if two share a name."""
    records = {}
    for path in paths:
        is_folder = path.is_dir() and not record_path(path)
        if not (files := sorted(path.rglob(f"*.{suffix}")) if is_folder else [path]):
            raise InputError(f"{path} holds no .{suffix} file; choose another with --reference")
        for file in files:
            record = record_path(file) or file.with_name(file.name.removesuffix(f".{suffix}"))
            records[record.resolve()] = record
    distinct = len({record.name for record in records.values()}) == len(records)
    return {record.name if distinct else str(record): record for record in records.values()}


def _print_tables(scores: dict[str, Any]) -> None:
    titles = [f"{of} {rate}" for of in ("QRS", "V", "S") for rate in ("Se", "+P")]
    rows = [["Record", "Beats", "Missed", "Extra", *titles]]
    for name, each in (*scores["records"].items(), ("Gross", scores)):
        found, classes = each["detection"], each["classes"]
        shares = [of[rate] for of in (found, classes["V"], classes["S"]) for rate in ("se", "ppv")]
        counts = found["tp"] + found["fn"], found["fn"], found["fp"]
        rows.append([name, *map(str, counts), *("-" if n is None else f"{n:.2f}" for n in shares)])
    _print_table(rows)
    say("")
    counted = scores["confusion"]
    rows = [[truth, *map(str, row.values())] for truth, row in counted.items() if any(row.values())]
    _print_table([["Truth \\ label", *counted["N"]], *rows])


def _print_table(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        say("  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]))
