"""`beatforge review`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from beatforge.analysis.release import load_release
from beatforge.cli.options import FsOption, HostOption, LeadOption, PortOption, ReleaseOption
from beatforge.cli.terminal import complain, progress_bar, say


def review(
    file: Annotated[Path, Argument(help="A recording, as for `analyze`, or an errors.csv.")],
    lead: LeadOption = None,
    fs: FsOption = None,
    out: Annotated[Path, Option(help="Folder for the labels and the outputs.")] = Path(),
    labels: Annotated[
        Path | None, Option(help="A table of labels to correct in place, as `predict` writes it.")
    ] = None,
    host: HostOption = "127.0.0.1",
    port: PortOption = 8766,
    release: ReleaseOption = None,
) -> None:
    """Correct the beats and episodes of a recording on a local page, into <stem>.labels.csv."""
    from beatforge.io.labels import is_table, recording_at
    from beatforge.monitor.server import Server  # slow to import
    from beatforge.review.labels import to_correct, worst_of
    from beatforge.review.session import open_session, open_table
    from beatforge.review.site import Site

    if not labels and file.is_file() and is_table(file):
        file, labels = worst_of(file), file
    if labels:
        labels = to_correct(labels, file := recording_at(file), out)
    with progress_bar(1) as show:
        begin, where = (open_table, labels) if labels else (open_session, out)
        session = begin(file, where, load_release(release), lead, fs, show)
    Server(Site(session).routes(), host, port).serve_until_stopped()
    if problem := session.finish():
        complain(f"error: {problem}")
        raise SystemExit(2)
    if session.labels.path.exists():
        say(f"The corrections are in {session.labels.path}")
