"""A log for each rule."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from snakemake.exceptions import WorkflowError

from beatforge.errors import InputError


@contextmanager
def logging_to(path: str) -> Iterator[None]:
    """Keep the package's messages, and any failure, in `path`. Warnings are shown as well."""
    log, handler = logging.getLogger("beatforge"), logging.FileHandler(path)
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    screen = logging.StreamHandler()
    screen.addFilter(lambda record: record.levelno == logging.WARNING)  # Snakemake shows errors
    log.handlers = [handler, screen]
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        yield
    except InputError as error:
        log.error("%s", error)
        raise WorkflowError(str(error)) from None
    except Exception:
        log.exception("failed")
        raise
    finally:
        log.handlers = []
        handler.close()
