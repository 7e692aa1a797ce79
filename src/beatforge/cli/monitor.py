"""`beatforge monitor`."""

import threading
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from beatforge.cli.options import HostOption, PortOption, ReleaseOption
from beatforge.cli.terminal import complain


def monitor(
    source: Annotated[
        str, Argument(help="A serial port, - for standard input, or a recording to replay.")
    ],
    fs: Annotated[float | None, Option(help="Sampling rate in Hz; a file may give it.")] = None,
    lead: Annotated[
        str | None, Option(help="A file's lead, or the column of a line; default the last column.")
    ] = None,
    baud: Annotated[int, Option(min=1, help="Of a serial port.")] = 9600,
    speed: Annotated[float, Option(min=0.01, max=1e4, help="Of a replay; 1 is real time.")] = 1,
    host: HostOption = "127.0.0.1",
    port: PortOption = 8765,
    out: Annotated[Path, Option(help="Folder for recordings, reports and unsent beats.")] = Path(),
    post: Annotated[str | None, Option(metavar="URL", help="Post the beats there as JSON.")] = None,
    release: ReleaseOption = None,
) -> None:
    """Show a live trace with its rate and labelled beats on a local page, until Ctrl-C."""
    from beatforge.monitor.live import Live
    from beatforge.monitor.outbox import Outbox
    from beatforge.monitor.server import Server
    from beatforge.monitor.sources import open_source

    opened = open_source(source, fs, lead, baud, speed)
    live = Live(opened, release, out, Outbox(post, out) if post else None, complain)
    server = Server(live.routes(), host, port)
    threading.Thread(target=live.follow, daemon=True).start()
    server.serve_until_stopped()
    live.close()
    if live.outbox:
        live.outbox.close()
        if count := live.outbox.waiting():
            where = f"{count} beats wait in {live.outbox.path}, and go out with the next run"
            complain(f"warning: {where} ({live.outbox.problem})")
