"""Shares one progress bar among steps that each report their own."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from processing.progress import Progress, part

T = TypeVar("T")


def shared_by(items: Sequence[T], progress: Progress) -> Iterator[tuple[T, Progress]]:
    """Each item, with the progress of its equal share."""
    for index, item in enumerate(items):
        progress(index / len(items))
        yield item, part(progress, index / len(items), (index + 1) / len(items))
    progress(1.0)


def steps(progress: Progress, count: int) -> list[Progress]:
    return [part(progress, index / count, (index + 1) / count) for index in range(count)]
