"""One stream's samples in a journal, found once and then read from disk on demand."""

import zlib
from array import array
from bisect import bisect_right
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike, NDArray

from processing.errors import ReadError
from processing.stream import Indices, Table
from storage.journal.blocks import SAMPLES_HEAD, Block, BlockKind, scan

_SAMPLES_BETWEEN_ENTRIES = 2048
_CHECKED_AT_ONCE = 16384


class SampleIndex:
    """*Recorded* numbers are those in the blocks; *stored* ones leave out samples whose blocks are lost."""

    def __init__(self, file: BinaryIO, stream: int) -> None:
        self.count = 0
        self.holes: list[tuple[int, int]] = []
        """Recorded start and stop of each run of samples whose blocks are lost."""
        self._file, self._stream = file, stream
        self._next_recorded = 0
        self._starts, self._offsets = array("q"), array("q")
        self._checksums = (0, 0)
        self._last_read = (0, 0), (b"", b"")

    def add(self, block: Block) -> None:
        first, count, _ = SAMPLES_HEAD.unpack_from(block.payload)
        if first < self._next_recorded:  # Stale bytes, as a file system's repair can leave.
            return
        if first > self._next_recorded:
            self.holes.append((self._next_recorded, first))
        if not self._starts or self.count - self._starts[-1] >= _SAMPLES_BETWEEN_ENTRIES:
            self._starts.append(self.count)
            self._offsets.append(block.start)
        self.count += count
        self._next_recorded = first + count
        data, line = _split(block)
        self._checksums = zlib.crc32(data, self._checksums[0]), zlib.crc32(line, self._checksums[1])

    def stored(self, recorded: ArrayLike) -> Indices:
        """A sample in a hole gives the first after it."""
        numbers = np.asarray(recorded, np.int64)
        return numbers - sum(np.clip(numbers - start, 0, stop - start) for start, stop in self.holes)

    def holds(self, recorded: ArrayLike) -> NDArray[np.bool_]:
        stored = self.stored(recorded)
        return (stored < self.count) & (self.stored(np.add(recorded, 1)) > stored)

    def matches(self, data: Table, trigger: Table | None) -> bool:
        """Whether these are, bit for bit, the samples that the journal holds."""
        checksums = _checksum(data, "<f4"), 0 if trigger is None else _checksum(trigger, "<i4")
        return data.shape[0] == self.count and checksums == self._checksums

    def read(self, start: int, stop: int) -> tuple[bytes, bytes]:
        """The bytes of stored samples, and of their trigger line. The last are kept: both get asked for."""
        if self._last_read[0] != (start, stop):
            self._last_read = (start, stop), self._read(start, stop) if start < stop else (b"", b"")
        return self._last_read[1]

    def _read(self, start: int, stop: int) -> tuple[bytes, bytes]:
        entry = bisect_right(self._starts, start) - 1
        position, next_recorded, rows, lines = self._starts[entry], 0, [], []
        for block in scan(self._file, self._offsets[entry]):
            if block.kind != BlockKind.SAMPLES or block.stream != self._stream:
                continue
            first, count, channels = SAMPLES_HEAD.unpack_from(block.payload)
            if first < next_recorded:
                continue
            data, line = _split(block)
            low, high = 4 * max(0, start - position), 4 * (stop - position)
            rows.append(data[low * channels : high * channels])
            lines.append(line[low:high])
            position, next_recorded = position + count, first + count
            if position >= stop:
                return b"".join(rows), b"".join(lines)
        raise ReadError(
            "The journal changed while it was being read. Its disk may be failing: copy it elsewhere."
        )


@dataclass(frozen=True)
class JournalTable:
    """The samples if `shape` has two axes, and the trigger line if it has one."""

    index: SampleIndex
    shape: tuple[int, ...]

    def __getitem__(self, key: Any) -> Any:
        rows, *columns = key if isinstance(key, tuple) else (key,)
        start, stop, _ = rows.indices(self.shape[0])
        trigger = len(self.shape) == 1
        values = np.frombuffer(self.index.read(start, stop)[trigger], "<i4" if trigger else "<f4")
        return values.reshape(max(0, stop - start), *self.shape[1:])[:, *columns]


def _split(block: Block) -> tuple[memoryview, memoryview]:
    _, count, channels = SAMPLES_HEAD.unpack_from(block.payload)
    body = memoryview(block.payload)[SAMPLES_HEAD.size :]
    return body[: 4 * count * channels], body[4 * count * channels :]


def _checksum(table: Table, kind: str) -> int:
    checksum = 0
    for start in range(0, table.shape[0], _CHECKED_AT_ONCE):
        checksum = zlib.crc32(
            np.ascontiguousarray(table[start : start + _CHECKED_AT_ONCE], kind).data, checksum
        )
    return checksum
