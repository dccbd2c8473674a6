"""Reads a text file's likely channels first, and the others only if somebody asks for them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from processing.stream import Channel, Stream, Table
from storage.readers.reading import Reading
from storage.text.parsing import NotSkimmable


@dataclass(frozen=True)
class Skimmed:
    stream: Stream
    """Of the columns that were read."""
    channels: tuple[Channel, ...]
    """All that the file has."""
    columns: list[int]


@dataclass(frozen=True, eq=False)
class LateColumns:
    """A `Table` of all channels."""

    shape: tuple[int, ...]
    columns: list[int]
    early: Table
    read_all: Callable[[], Table]

    def __getitem__(self, key: Any) -> Any:
        rows, columns = key if isinstance(key, tuple) else (key, slice(None))
        wanted = np.arange(self.shape[1])[columns]
        if wanted.ndim == 1 and set(wanted.tolist()) <= set(self.columns):
            return self.early[rows, [self.columns.index(column) for column in wanted]]
        return self._all[key]

    @cached_property
    def _all(self) -> Table:
        return self.read_all()


def read_or_skim(reading: Reading, read: Callable[[Reading], Skimmed]) -> Stream:
    """A file with any flaw is read in full, so that skimming never changes a value, a warning or an error."""
    try:
        found = read(reading)
    except NotSkimmable:
        reading.skim = False
        found = read(reading)
    stream, seen = found.stream, _state(reading)
    if len(found.columns) == len(found.channels):
        return stream

    def read_all() -> Table:
        if _state(reading) != seen:
            raise reading.error("it has changed since it was opened. Open it again.")
        return read(Reading(reading.path, reading.options)).stream.data

    data = LateColumns((stream.sample_count, len(found.channels)), found.columns, stream.data, read_all)
    return replace(stream, info=replace(stream.info, channels=found.channels), data=data)


def _state(reading: Reading) -> tuple[int, int]:
    status = reading.path.stat()
    return status.st_size, status.st_mtime_ns
