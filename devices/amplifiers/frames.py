"""Finds frames of a fixed size in a serial link's bytes, of which any may be missing or wrong."""

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class FrameFinder:
    """A frame counts once the next one's sync follows it, or the link falls quiet at its end.

    One that lost bytes is made up to size by its successor, and a sync or a footer alone would often pass it.
    """

    def __init__(self, sync: bytes, size: int, is_sound: Callable[[bytes], bool]) -> None:
        self._sync, self._size, self._is_sound = sync, size, is_sound
        self.waiting = b""
        self._skipped = False

    def feed(self, data: bytes | None) -> list[tuple[bytes, bool]]:
        """Each frame, and whether bytes were skipped before it. None stands for a quiet spell."""
        if data is None:
            return self._last_before_quiet()
        buffer, position, frames = self.waiting + data, 0, []
        last_start = len(buffer) - self._size - len(self._sync)
        while position <= last_start:
            end = position + self._size
            frame = buffer[position:end]
            if frame.startswith(self._sync) and buffer.startswith(self._sync, end) and self._is_sound(frame):
                frames.append((frame, self._skipped))
                position, self._skipped = end, False
            else:
                found = buffer.find(self._sync, position + 1)
                position, self._skipped = found if found >= 0 else last_start + 1, True
        self.waiting = buffer[position:]
        return frames

    def _last_before_quiet(self) -> list[tuple[bytes, bool]]:
        """Or it would come after an outage, and be taken for a sample of that later time."""
        frame = self.waiting
        if (
            self._skipped
            or len(frame) != self._size
            or not frame.startswith(self._sync)
            or not self._is_sound(frame)
        ):
            return []
        self.waiting = b""
        return [(frame, False)]


class CountCheck(Generic[T]):
    """Holds back a frame whose count jumps, until the next shows whether it lies between its neighbours.

    A damaged count would otherwise read as the loss of a whole turn of the counter.
    """

    def __init__(self, modulus: int) -> None:
        self._modulus = modulus
        self._last: int | None = None
        self._held: tuple[int, T] | None = None

    def feed(self, counted: list[tuple[int, T]]) -> list[tuple[int, T]]:
        passed = []
        for count, frame in counted:
            if self._held and self._fits(self._held[0], count):
                passed.append(self._held)
                self._last = self._held[0]
            self._held = (count, frame)
            if self._last is not None and self._steps(self._last, count) == 1:
                passed.append(self._held)
                self._last, self._held = count, None
        return passed

    def _fits(self, held: int, following: int) -> bool:
        if self._steps(held, following) == 1:
            return held != self._last
        if self._last is None:
            return False
        return self._steps(self._last, held) < self._steps(self._last, following)

    def _steps(self, earlier: int, later: int) -> int:
        return (later - earlier - 1) % self._modulus + 1
