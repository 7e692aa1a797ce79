"""How a step says how far it has come. `launch` shows it."""

import logging
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

T = TypeVar("T")

log = logging.getLogger(__name__)


def report(text: str) -> None:
    log.debug(text)


def track(items: Iterable[T], unit: str, total: int | None = None) -> Iterator[T]:
    total = len(items) if isinstance(items, Sized) else total
    for number, item in enumerate(items, 1):
        report(f"{unit} {number}" + (f" of {total}" if total else ""))
        yield item
