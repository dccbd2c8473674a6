"""How long work reports, and is cancelled."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Progress = Callable[[float], None]
"""Takes the share done, from 0 to 1. It may raise `Cancelled`."""

T = TypeVar("T")


def no_progress(share: float) -> None:
    """For callers that do not watch."""


def part(progress: Progress, start: float, stop: float) -> Progress:
    """The progress of a step that fills `start` to `stop` of the whole."""
    return lambda share: progress(start + share * (stop - start))


def each(items: Sequence[T], progress: Progress) -> Iterator[T]:
    """The items, reporting before each and after the last."""
    for index, item in enumerate(items):
        progress(index / len(items))
        yield item
    progress(1.0)
