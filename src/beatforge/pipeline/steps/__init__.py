"""One function a rule, and the prepared sets that they share."""

import logging
import pkgutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from beatforge.pipeline.config.sets import Prepared, with_needs
from beatforge.pipeline.data.receipts import RECEIPT

log = logging.getLogger(__name__)


@contextmanager
def data_with(wanted: Iterable[Prepared], ready: Iterable[Prepared], data: Path) -> Iterator[Path]:
    """Yield `data` if its `ready` sets include the `wanted` ones, or else a temporary copy.

    A trial's or a winner's settings, and so its sets, are known only once the job runs.
    """
    there = {each.folder(Path()) for each in with_needs(ready)}
    sets = with_needs(wanted)
    log.info("sets: %s", ", ".join(str(each.folder(data)) for each in sets) or "none")
    if not (lacking := [each for each in sets if each.folder(Path()) not in there]):
        yield data
        return
    with tempfile.TemporaryDirectory() as name:
        databases = {Path(path.parent.name) for path in data.glob(f"*/{RECEIPT}")}
        for path in databases | there:
            (link := name / path).parent.mkdir(exist_ok=True)
            link.symlink_to((data / path).absolute())
        for each in lacking:
            pkgutil.resolve_name(f"{__package__}.{each.rule}:{each.rule}")(each, Path(name))
        yield Path(name)
