"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

LeadOption = Annotated[str | None, Option(help="Name, index or 'all'; default the first ECG.")]
ReleaseOption = Annotated[Path | None, Option(help="Models to use; default the shipped ones.")]
FsOption = Annotated[float | None, Option(help="Sampling rate in Hz, in place of the file's.")]
HostOption = Annotated[str, Option(help="Address to serve on. There is no login.")]
PortOption = Annotated[int, Option(min=0, max=65535, help="0 takes any free one.")]
