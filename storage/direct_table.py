"""Reads a session's samples from where they lie in its file, for work that makes many reads in a row.

Opening an HDF5 file costs more than reading a channel of it. Here it is opened once, for its chunks' places.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from processing.session import Session
from storage.hdf5 import StoredTable, member, reading

_SAMPLE = np.dtype("<f4")


class DirectTable:
    """Anything unusual, such as a compressed dataset or a file that was replaced, is left to HDF5."""

    def __init__(self, stored: StoredTable) -> None:
        self._stored = stored
        self._stamp = self._file_stamp()
        self._rows, self._places = _chunk_places(stored)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._stored.shape

    def __getitem__(self, key: Any) -> Any:
        match key:
            case (slice(step=None) as rows, list(columns)) if self._places and self._is_unchanged():
                block = self._read(*rows.indices(self.shape[0])[:2], columns)
                return self._stored[key] if block is None else block
        return self._stored[key]

    def _is_unchanged(self) -> bool:
        return self._file_stamp() == self._stamp

    def _read(self, start: int, stop: int, columns: list[int]) -> Any:
        block = np.empty((len(columns), max(stop - start, 0)), _SAMPLE)
        with self._stored.path.open("rb", buffering=0) as file:
            for target, column in zip(block, columns, strict=True):
                for first in range(start - start % self._rows, stop if stop > start else 0, self._rows):
                    part = target[max(first - start, 0) : first + self._rows - start]
                    if (place := self._places.get((first, column))) is None:
                        return None
                    file.seek(place + max(start - first, 0) * _SAMPLE.itemsize)
                    if file.readinto(part.data) != part.nbytes:
                        return None
        return block.T

    def _file_stamp(self) -> tuple[int, ...]:
        try:
            status = self._stored.path.stat()
        except OSError:
            return ()
        return status.st_ino, status.st_size, status.st_mtime_ns


def read_directly(session: Session) -> Session:
    streams = (
        replace(stream, data=DirectTable(stream.data)) if isinstance(stream.data, StoredTable) else stream
        for stream in session.streams
    )
    return replace(session, streams=tuple(streams))


def _chunk_places(stored: StoredTable) -> tuple[int, dict[tuple[int, int], int]]:
    """The rows in a chunk, and each chunk's first byte by its first row and its column."""
    places: dict[tuple[int, int], int] = {}
    with reading(stored.path) as file:
        dataset = member(file, stored.name)
        as_written = dataset.shape == stored.shape and dataset.dtype == _SAMPLE and not file.userblock_size
        by_channel = dataset.chunks is not None and dataset.chunks[1:] == (1,)
        # h5py has chunk_iter only if its HDF5 library does.
        if not (as_written and by_channel and hasattr(dataset.id, "chunk_iter")):
            return 0, places
        if not dataset.id.get_create_plist().get_nfilters():
            dataset.id.chunk_iter(lambda chunk: places.update({chunk.chunk_offset: chunk.byte_offset}))
        return dataset.chunks[0], places
