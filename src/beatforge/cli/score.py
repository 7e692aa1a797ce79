"""`beatforge score`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from beatforge.analysis.release import Release, load_release
from beatforge.cli.options import FsOption, LeadOption
from beatforge.cli.terminal import complain, progress_bar, say
from beatforge.errors import InputError
from beatforge.io.atomic import write_json
from beatforge.report.clock import seconds

SHIPPED = Path("shipped")


def score(
    records: Annotated[
        list[Path] | None,
        Argument(metavar="RECORD...", help="Recordings, or folders of them; default a table's."),
    ] = None,
    reference: Annotated[
        str,
        Option(metavar="SUFFIX_OR_TABLE", help="Of the true annotations, or a table of labels."),
    ] = "atr",
    test: Annotated[
        str | None, Option(metavar="SUFFIX_OR_TABLE", help="Score these labels, not the models.")
    ] = None,
    test_folder: Annotated[
        Path | None, Option(help="Where those annotations are; default beside the records.")
    ] = None,
    release: Annotated[
        Path | None, Option(help="A release, or one model's export; default the shipped models.")
    ] = None,
    baseline: Annotated[
        Path | None, Option(help="Another, or 'shipped', to give the difference from.")
    ] = None,
    lead: LeadOption = None,
    fs: FsOption = None,
    start: Annotated[str, Option(metavar="TIME", help="Score from here; bxb takes 5m.")] = "0",
    bxb: Annotated[bool, Option("--bxb", help="Count e and j as S, as bxb does.")] = False,
    json: Annotated[Path | None, Option(help="Write the scores to this file too.")] = None,
) -> None:
    """Score beats, episodes or labels against a reference, with 95% intervals over patients."""
    from beatforge.scoring import labellers, references  # slow to import
    from beatforge.scoring import records as scoring

    if test and (release or (lead and not baseline)):
        raise InputError("--test scores files of labels, so it takes no --lead or --release")
    if test_folder and (not test or Path(test).suffix):
        raise InputError("--test-folder needs the suffix of its files; give it with --test")
    if Path(reference).suffix:
        known = references.of_table(records or [], Path(reference))
    elif records:
        known = references.of_annotation_files(records, reference.lstrip("."))
    else:
        raise InputError("give the records to score, or a table of labels with --reference")
    if json and json.resolve() in (Path(each).resolve() for each in (reference, test or "")):
        raise InputError(f"--json would replace {json}, which is scored")
    folders = [release] * (not test) + [baseline] * bool(baseline)
    releases = labellers.comparable(list(map(_load, folders)))
    sides = [labellers.of_release(each, lead, fs) for each in releases]
    if test and Path(test).suffix:
        sides.insert(0, labellers.of_table(Path(test)))
    elif test:
        sides.insert(0, labellers.of_annotation_files(test.lstrip("."), test_folder))
    rules, tallies, failed = known.rules(sides, seconds(start), bxb), {}, {}
    for side in sides:
        if lacking := references.never_given(side, rules):
            complain(f"warning: {side.name} never gives {', '.join(lacking)}")

    with progress_bar(len(known.cases)) as show:
        for done, (name, case) in enumerate(known.cases.items()):
            show(done, name)
            try:
                tallies[name] = case.tallies(sides, rules)
            except (InputError, OSError) as error:
                failed[name] = str(error)
                complain(f"error: {error}")
    if tallies:
        patients = {name: known.cases[name].patient for name in tallies}
        own, *other = ({n: tallies[n][index] for n in tallies} for index in range(len(sides)))
        counted = any(any(row[1:]) for tally in own.values() for row in tally.counts)
        if rules.start_s and not counted:
            raise InputError(f"there is nothing to score after --start {start}")
        scores = {"format": scoring.FORMAT} | scoring.pool(own, patients, rules)

        for each in other:
            scores["baseline"] = scoring.pool(each, patients, rules)
            scores["difference"] = scoring.paired(own, each, patients, rules)
        _print_scores(scores)
        if json:
            write_json(json, scores | {"start_s": rules.start_s, "bxb": bxb, "failed": failed})
    raise Exit(2 if failed else 0)


def _load(folder: Path | None) -> Release:
    release = load_release(None if folder == SHIPPED and not folder.exists() else folder)
    if release.manifest["simulated"]:
        complain(f"warning: the models in {release.folder} were trained on simulated data")
    return release


def _print_scores(scores: dict[str, Any]) -> None:
    if "detection" in scores:
        _print_records(scores)
    if counted := scores.get("confusion"):
        rows = [
            [name, *map(str, row.values())] for name, row in counted.items() if any(row.values())
        ]
        _print_table([["Truth \\ label", *counted["extra"]], *rows])
    titles = ["Class", "Se", "+P", "F1", *["Baseline F1", "Difference"] * ("baseline" in scores)]
    places = {"QRS": ["detection"]} if "detection" in scores else {}
    places |= {n: ["classes", n] for n, own in scores["classes"].items() if own["f1"] is not None}
    rows = [titles]
    for name, keys in places.items():
        own, *others = (_at(scores, [*side, *keys]) for side in ([], ["baseline"], ["difference"]))
        rows.append([name, *(_sure(own[n], own.get(f"{n}_interval")) for n in ("se", "ppv", "f1"))])
        if "baseline" in scores:
            gap = others[1]["f1"]
            rows[-1] += [
                _sure(others[0]["f1"]),
                _sure(gap["value"], [gap["low"], gap["high"]], "+"),
            ]
    _print_table(rows)
    count = scores["patients"]
    say(
        f"In brackets: 95% intervals over {count} patients"
        if count > 1
        else "One patient gives no interval"
    )


def _at(scores: dict[str, Any], keys: list[str]) -> dict[str, Any]:
    return _at(scores.get(keys[0], {}), keys[1:]) if keys else scores


def _sure(value: float | None, interval: list[float | None] | None = None, sign: str = "") -> str:
    low, high = (_sure(each, sign=sign) for each in interval) if interval else ("-", "-")
    return ("-" if value is None else f"{value:{sign}.2f}") + f" ({low} to {high})" * (low != "-")


def _print_records(scores: dict[str, Any]) -> None:
    shown = [name for name in ("V", "S") if name in scores["classes"]]
    titles = [f"{of} {rate}" for of in ("QRS", *shown) for rate in ("Se", "+P")]
    rows = [["Record", "Beats", "Missed", "Extra", *titles]]
    for name, each in (*scores["records"].items(), ("Gross", scores)):
        found, classes = each["detection"], [each["classes"][n] for n in shown]
        shares = [of[rate] for of in (found, *classes) for rate in ("se", "ppv")]
        counts = found["tp"] + found["fn"], found["fn"], found["fp"]
        rows.append([name, *map(str, counts), *map(_sure, shares)])
    _print_table(rows)


def _print_table(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        say("  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]))
    say("")
