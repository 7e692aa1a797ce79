"""`beatforge predict`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from beatforge.analysis.prediction import predict_file
from beatforge.analysis.release import load_release
from beatforge.cli.options import FsOption, LeadOption, ReleaseOption
from beatforge.cli.terminal import complain, progress_bar, say
from beatforge.errors import InputError
from beatforge.io.atomic import write_atomically
from beatforge.io.folders import recordings_in


def predict(
    files: Annotated[
        list[Path], Argument(metavar="FILE_OR_FOLDER...", help="Recordings, as for `analyze`.")
    ],
    release: ReleaseOption = None,
    out: Annotated[Path, Option(help="The table to write.")] = Path("predictions.csv"),
    lead: LeadOption = None,
    fs: FsOption = None,
) -> None:
    """Label recordings with a release, into a table of labels that `review` and `init` read."""
    import pandas as pd  # slow to import

    from beatforge.io import labels

    models, tables, failed = load_release(release), [], 0
    if out.exists() and not labels.holds_only_predictions(out):
        raise InputError(f"{out} holds more than a model's labels; give another --out")
    found = [n for n in dict.fromkeys(recordings_in(files)[0]) if not labels.is_table(n)]
    if not found:
        raise InputError("these are tables of labels; give the recordings")
    with progress_bar(len(found)) as show:
        for done, file in enumerate(found):
            show(done, file.name)
            try:
                rows = predict_file(models, file, lead, fs)
            except InputError as error:
                failed += 1
                complain(f"error: {error}")
                continue
            rows = rows if len(rows) else rows.reindex([0])  # it is listed, as having none
            tables.append(rows.assign(file=labels.name_in(out, file))[["file", *rows]])
    if tables:
        write_atomically(out, labels.as_text(pd.concat(tables)))
        say(f"{len(tables)} of {len(found)} recordings are model-labelled -> {out}")
    raise Exit(2 if failed else 0)
