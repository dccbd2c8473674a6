"""The last half minute of a stream, in memory that the recorder writes and the window reads.

There is no lock, because a frozen window must never hold up the recorder. The writer announces how far it is
about to write, and a reader drops whatever that may have spoiled while it copied.
"""

import copy
import math
import shutil
import sys
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate
from multiprocessing.shared_memory import SharedMemory
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from processing.stream import Gap, Samples, StreamInfo

KEPT_S = 30
_LEAST_KEPT_S = 2
_KEPT_GAPS = 4096
_KEPT_STAMPS = 1024
_COUNTERS = 16  # bytes before each circle's rows

_Layout = tuple[tuple[int, ...], Any]


@dataclass(frozen=True)
class RingAddress:
    """Tells the window where a slot's ring is; `name` is None once there is none."""

    slot: str
    name: str | None = None
    info: StreamInfo | None = None


class Ring:
    """Sample numbers count from the ring's first sample, and go on across reconnections."""

    def __init__(self, info: StreamInfo, name: str | None = None) -> None:
        """Makes a ring, or joins the one of that name."""
        self.info = info
        if name is None:
            rows = _affordable_rows(info)
            self._memory = SharedMemory(create=True, size=_starts(_layouts(info, rows))[-1])
            np.ndarray(1, np.int64, self._memory.buf)[0] = rows
        else:
            self._memory = SharedMemory(name)
            self._memory.unlink()  # Both sides have it now, and no crash can leave it behind.
        layouts = _layouts(info, int(np.ndarray(1, np.int64, self._memory.buf)[0]))
        starts = _starts(layouts)
        self._known_gaps: tuple[int, tuple[Gap, ...]] = 0, ()
        self._samples, self._trigger, self._gaps, self._stamps = (
            _Circle(self._memory.buf, start, *layout) for start, layout in zip(starts, layouts, strict=False)
        )

    @property
    def name(self) -> str:
        return self._memory.name

    @property
    def written(self) -> int:
        return self._samples.written

    def described_by(self, info: StreamInfo) -> Self:
        """The same samples under other names."""
        twin = copy.copy(self)
        twin.info = info
        return twin

    def read(
        self, start: int, stop: int | None = None
    ) -> tuple[int, NDArray[np.float32], NDArray[np.int32] | None]:
        """A copy of what is still there: its first sample's number, the samples, and the trigger line."""
        stop = self.written if stop is None else max(0, min(stop, self.written))
        first, samples = self._samples.read(start, stop)
        if not self.info.has_trigger:
            return first, samples, None
        later_first, trigger = self._trigger.read(first, stop)
        return later_first, samples[later_first - first :], trigger

    def gaps(self) -> tuple[Gap, ...]:
        """One that is estimated from the host's clock may shrink, or vanish, while a backlog drains."""
        if (written := self._gaps.written) != self._known_gaps[0]:
            rows = self._gaps.read(0, written)[1].tolist()
            latest = {sample: Gap(sample, missing, bool(exact)) for sample, missing, exact in rows}
            self._known_gaps = (
                written,
                tuple(g for _, g in sorted(latest.items()) if g.missing or not g.exact),
            )
        return self._known_gaps[1]

    def stamps(self) -> Samples:
        """Rows of (sample, host clock when it arrived)."""
        return self._stamps.read(0, self._stamps.written)[1]

    def write(self, samples: NDArray[np.float32], trigger: NDArray[np.int32] | None) -> None:
        if trigger is not None:
            self._trigger.write(trigger)
        self._samples.write(samples)

    def write_gap(self, gap: Gap) -> None:
        self._gaps.write(np.array([[gap.sample, gap.missing, gap.exact]]))

    def write_stamp(self, sample: int, host_time_s: float) -> None:
        self._stamps.write(np.array([[sample, host_time_s]]))


def _affordable_rows(info: StreamInfo) -> int:
    """Linux kills a process that outgrows its shared memory, of which a container may have only 64 MB."""
    rows = KEPT_S * info.rate_hz
    if sys.platform == "linux":
        with suppress(OSError):
            rows = min(rows, shutil.disk_usage("/dev/shm").free / 3 / (4 * len(info.channels) + 4))
    return math.ceil(max(rows, _LEAST_KEPT_S * info.rate_hz, 2))


def _layouts(info: StreamInfo, rows: int) -> list[_Layout]:
    return [
        ((rows, len(info.channels)), np.float32),
        ((rows,), np.int32),
        ((_KEPT_GAPS, 3), np.int64),
        ((_KEPT_STAMPS, 2), np.float64),
    ]


def _starts(layouts: list[_Layout]) -> list[int]:
    """Where each circle begins, after the number of rows, and where the last one ends."""
    return list(accumulate((_size(*layout) for layout in layouts), initial=8))


def _size(shape: tuple[int, ...], kind: Any) -> int:
    """Rounded up, so that the next circle's counters are aligned and so change in one step."""
    return _COUNTERS + 8 * math.ceil(math.prod(shape) * np.dtype(kind).itemsize / 8)


class _Circle:
    def __init__(self, buffer: Any, offset: int, shape: tuple[int, ...], kind: Any) -> None:
        self._claimed: NDArray[np.int64] = np.ndarray(1, np.int64, buffer, offset)
        self._written: NDArray[np.int64] = np.ndarray(1, np.int64, buffer, offset + 8)
        self._rows: NDArray[Any] = np.ndarray(shape, kind, buffer, offset + _COUNTERS)

    @property
    def written(self) -> int:
        return int(self._written[0])

    def write(self, rows: NDArray[Any]) -> None:
        size, stop = len(self._rows), self.written + len(rows)
        rows = rows[-size:]
        start = (stop - len(rows)) % size
        before_wrap = min(len(rows), size - start)
        self._claimed[0] = stop
        self._rows[start : start + before_wrap] = rows[:before_wrap]
        self._rows[: len(rows) - before_wrap] = rows[before_wrap:]
        self._written[0] = stop

    def read(self, start: int, stop: int) -> tuple[int, NDArray[Any]]:
        size = len(self._rows)
        start = min(max(start, self.written - size, 0), stop)
        head = self._rows[start % size :][: stop - start]
        rows = np.concatenate([head, self._rows[: stop - start - len(head)]])
        first = min(max(start, int(self._claimed[0]) - size), stop)
        return first, rows[first - start :]
