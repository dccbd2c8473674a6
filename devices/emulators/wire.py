"""What every emulator shares: a thread, a pace, and the ways in which a link goes wrong."""

import random
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Self

from devices.driver import host_clock

POLL_S = 0.005
_MOST_FRAMES_AT_ONCE = 1000


@dataclass(frozen=True)
class Faults:
    """Frames are numbered from 0."""

    dropped: Collection[int] = ()
    cut_short: Collection[int] = ()
    """Frames that lose a few of their bytes."""
    corrupted: Collection[int] = ()
    """Frames in which a byte is changed."""
    corrupted_byte: int | None = None
    """Which byte; None for any."""
    largest_piece: int | None = None
    """Splits what is sent into pieces of at most so many bytes."""
    burst_s: float = 0.0
    """Holds the frames back, and sends this much at once."""
    seed: int = 0


class Sender:
    """Gives frames as they fall due, spoilt as the faults say."""

    def __init__(
        self, frame: Callable[[int], bytes], count: int, rate_hz: float, faults: Faults, first: int = 0
    ) -> None:
        self._frame, self._count, self._rate_hz, self._faults = frame, count, rate_hz, faults
        self._random = random.Random(faults.seed)
        self.sent = self._first = first
        self._start_s = host_clock()

    def pieces(self) -> Iterator[bytes]:
        elapsed_s = host_clock() - self._start_s
        if self._faults.burst_s:
            elapsed_s -= elapsed_s % self._faults.burst_s
        due = min(self._first + int(elapsed_s * self._rate_hz), self._count, self.sent + _MOST_FRAMES_AT_ONCE)
        data = b"".join(map(self.spoilt, range(self.sent, due)))
        self.sent, position = due, 0
        while position < len(data):
            largest = self._faults.largest_piece
            size = self._random.randint(1, largest) if largest else len(data)
            yield data[position : position + size]
            position += size

    def spoilt(self, number: int) -> bytes:
        faults, frame = self._faults, bytearray(self._frame(number))
        if number in faults.dropped:
            return b""
        if number in faults.cut_short:
            start = self._random.randrange(1, len(frame) - 1)
            del frame[start : start + self._random.randint(1, 5)]
        if number in faults.corrupted:
            anywhere = self._random.randrange(len(frame))
            frame[anywhere if faults.corrupted_byte is None else faults.corrupted_byte] ^= 0x55
        return bytes(frame)


class Emulator(ABC):
    """Runs for the length of a `with` block."""

    def __enter__(self) -> Self:
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, name=type(self).__name__, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.unplug()

    def unplug(self) -> None:
        if not self._stopping.is_set():
            self._stopping.set()
            self._thread.join()
            self._release()

    @abstractmethod
    def _serve(self) -> None:
        """Until `_stopping` is set."""

    @abstractmethod
    def _release(self) -> None: ...
