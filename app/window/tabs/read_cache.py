"""Keeps the samples that an analysis has read, so that plots can follow a slider."""

import threading
from dataclasses import replace
from typing import Any

import numpy as np

from processing.session import Session
from processing.stream import Stream, Table

MOST_BYTES = 96 * 2**20  # for each stream


class RememberingTable:
    """When it is full it keeps what it has: an analysis reads in a cycle, which would defeat eviction."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._kept: dict[tuple[Any, ...], Any] = {}
        self._bytes = 0
        self._lock = threading.Lock()

    @property
    def shape(self) -> tuple[int, ...]:
        return self._table.shape

    def __getitem__(self, key: Any) -> Any:
        if not (isinstance(key, tuple) and isinstance(key[0], slice) and isinstance(key[1], list)):
            return self._table[key]
        name = (*key[0].indices(self.shape[0]), *key[1])
        if (values := self._kept.get(name)) is None:
            values = np.asarray(self._table[key])
            with self._lock:
                if self._bytes + values.nbytes <= MOST_BYTES:
                    values.flags.writeable = False
                    self._kept[name] = values
                    self._bytes += values.nbytes
        return values


class ReadCache:
    def __init__(self) -> None:
        self._originals: tuple[Stream, ...] = ()
        self._streams: tuple[Stream, ...] = ()

    def clear(self) -> None:
        self._originals = self._streams = ()

    def of(self, session: Session) -> Session:
        if session.streams is not self._originals:
            self._originals = session.streams
            self._streams = tuple(replace(s, data=RememberingTable(s.data)) for s in session.streams)
        return replace(session, streams=self._streams)
