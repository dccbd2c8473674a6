"""From the bytes of a described format to samples."""

import re
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from devices.amplifiers.framed.frame_format import FrameFormat
from devices.amplifiers.frames import CountCheck, FrameFinder
from devices.amplifiers.integers import unpack_12_bit_pairs, unpack_integers
from devices.amplifiers.losses import UNKNOWN, Rows, WrappingCounter, trigger_codes
from devices.driver import Chunk

_LINE_END = re.compile(rb"[\r\n]")
_NUMBER = re.compile(rb"[-+]?(\d{1,15}(\.\d*)?|\.\d+)([eE][-+]?[01]?\d)?")
_LONGEST_NUMBER = 40


class FrameDecoder(ABC):
    def __init__(self, described: FrameFormat) -> None:
        self._format = described
        self._check: CountCheck[Any] = CountCheck(described.modulus)
        self._counter = WrappingCounter(described.modulus, described.rate_hz)
        self._begun = False

    @property
    @abstractmethod
    def waiting(self) -> bytes:
        """The bytes of a frame that is not yet whole."""

    def feed(self, data: bytes | None, now_s: float) -> list[Chunk]:
        """None stands for a spell in which nothing came."""
        found = self._find(data)
        if "counter" in self._format.layout:
            counted = self._check.feed([(self._count(frame), frame) for frame, _ in found])
            frames = [frame for _, frame in counted]
            lost = self._counter.losses(np.array([count for count, _ in counted], np.int64), now_s)
        else:
            frames = [frame for frame, _ in found]
            lost = np.array([UNKNOWN if after_damage else 0 for _, after_damage in found], np.int64)
        if not frames:
            return []
        if not self._begun:  # A port is opened in mid-frame, which is no loss.
            lost[0], self._begun = 0, True
        counts, trigger = self._values(frames)
        samples = (counts - self._format.zero_count) * self._format.uv_per_count
        return Rows(samples.astype(np.float32), None if trigger is None else trigger_codes(trigger)).cut(lost)

    @abstractmethod
    def _find(self, data: bytes | None) -> list[tuple[Any, bool]]:
        """Each sound frame, and whether something unreadable came before it."""

    @abstractmethod
    def _count(self, frame: Any) -> int: ...

    @abstractmethod
    def _values(self, frames: list[Any]) -> tuple[NDArray[Any], NDArray[Any] | None]:
        """Frames x channels in counts, and the trigger line."""


class BinaryDecoder(FrameDecoder):
    def __init__(self, described: FrameFormat) -> None:
        super().__init__(described)
        self._footer = described.bytes_of("footer")
        self._finder = FrameFinder(described.bytes_of("sync"), described.size, self._is_sound)

    @property
    def waiting(self) -> bytes:
        return self._finder.waiting

    def _find(self, data: bytes | None) -> list[tuple[bytes, bool]]:
        return self._finder.feed(data)

    def _is_sound(self, frame: bytes) -> bool:
        described, places = self._format, self._format.places
        if self._footer and frame[places["footer"]] != self._footer:
            return False
        if "counter" in places and self._count(frame) >= described.modulus:
            return False
        if compute := described.compute_checksum:
            first = 0 if described.checksum_covers_sync else places["sync"].stop
            return compute(frame[first : places["checksum"].start]) == self._number(frame, "checksum")
        return True

    def _count(self, frame: bytes) -> int:
        return self._number(frame, "counter")

    def _number(self, frame: bytes, part: str) -> int:
        order = self._format.byte_order
        return int.from_bytes(frame[self._format.places[part]], "big" if order == "big" else "little")

    def _values(self, frames: list[bytes]) -> tuple[NDArray[Any], NDArray[Any] | None]:
        described, places = self._format, self._format.places
        table = np.frombuffer(b"".join(frames), np.uint8).reshape(len(frames), -1)
        big, signed, channels = described.byte_order == "big", described.signed, table[:, places["channels"]]
        if described.packed:
            counts = unpack_12_bit_pairs(channels, big_endian=big, signed=signed)[:, : len(described.labels)]
        else:
            width, bits = described.sample_bytes, described.bits
            counts = unpack_integers(channels, width, big_endian=big, signed=signed, bits=bits)
        if "trigger" not in places:
            return counts, None
        return counts, unpack_integers(table[:, places["trigger"]], described.trigger_bytes, big_endian=big)[
            :, 0
        ]


class TextDecoder(FrameDecoder):
    """A line for each sample: numbers with a decimal point, between commas, semicolons or blanks."""

    def __init__(self, described: FrameFormat) -> None:
        super().__init__(described)
        self._longest_line = _LONGEST_NUMBER * described.size
        self._line = b""
        self._in_first_line = True  # Its start is missing, so its first number may be cut short.
        self._damaged = False

    @property
    def waiting(self) -> bytes:
        return self._line

    def _find(self, data: bytes | None) -> list[tuple[list[float], bool]]:
        *lines, rest = _LINE_END.split(self._line + (data or b""))
        self._line = rest[: self._longest_line + 1]
        if lines and self._in_first_line:
            lines, self._in_first_line = lines[1:], False
        found = []
        for line in lines:
            if numbers := self._numbers(line):
                found.append((numbers, self._damaged))
                self._damaged = False
            elif line:
                self._damaged = True
        return found

    def _numbers(self, line: bytes) -> list[float] | None:
        if len(line) > self._longest_line:
            return None
        # One kind of separator to a line, so that a decimal comma is never taken for one.
        separator = next((mark for mark in (b";", b",") if mark in line), None)
        words = [word.strip() for word in line.strip().rstrip(separator).split(separator)]
        if len(words) != self._format.size or not all(map(_NUMBER.fullmatch, words)):
            return None
        numbers = [float(word) for word in words]
        if place := self._format.places.get("counter"):
            count = numbers[place.start]
            if not (count.is_integer() and 0 <= count < self._format.modulus):
                return None
        return numbers

    def _count(self, frame: list[float]) -> int:
        return int(frame[self._format.places["counter"].start])

    def _values(self, frames: list[list[float]]) -> tuple[NDArray[Any], NDArray[Any] | None]:
        table, places = np.array(frames), self._format.places
        return table[:, places["channels"]], table[
            :, places["trigger"].start
        ] if "trigger" in places else None


def make_decoder(described: FrameFormat) -> FrameDecoder:
    return TextDecoder(described) if described.encoding == "text" else BinaryDecoder(described)
