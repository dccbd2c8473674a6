"""The bytes of DSI-Streamer's TCP socket, after Wearable Sensing's specification of 2020."""

import struct
from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

MARKER = b"@ABCD"

_HEADER = struct.Struct(">5sBHI")
_EEG, _EVENT = 1, 5
_BEFORE_VALUES = 11  # The time, the counter, and a status that is only a placeholder.
_BEFORE_TEXT = 12


class Code(IntEnum):
    GREETING = 1
    DATA_START = 2
    DATA_STOP = 3
    SENSOR_MAP = 9
    DATA_RATE = 10


@dataclass(frozen=True)
class Notice:
    code: int
    text: str


@dataclass(frozen=True, eq=False)
class Readings:
    """A run of EEG packets of one length."""

    times_s: NDArray[np.float32]
    counts: NDArray[np.int64]
    values: NDArray[np.float32]


class PacketDecoder:
    """Goes by each packet's length. The marker, which samples can contain, only serves to regain step."""

    def __init__(self) -> None:
        self.waiting = b""

    def feed(self, data: bytes) -> list[Notice | Readings]:
        decoded: list[Notice | Readings] = []
        for (kind, length), run in groupby(self._split(data), lambda packet: (packet[0], len(packet[1]))):
            payloads = [payload for _, payload in run]
            if kind == _EEG and length > _BEFORE_VALUES and (length - _BEFORE_VALUES) % 4 == 0:
                decoded.append(_readings(payloads))
            elif kind == _EVENT and length >= 4:
                decoded += map(_notice, payloads)
        return decoded

    def _split(self, data: bytes) -> list[tuple[int, bytes]]:
        buffer, position, packets = self.waiting + data, 0, []
        while (start := buffer.find(MARKER, position)) >= 0 and start + _HEADER.size <= len(buffer):
            _, kind, length, _ = _HEADER.unpack_from(buffer, start)
            position = start + _HEADER.size + length
            if position > len(buffer):
                break
            packets.append((kind, buffer[start + _HEADER.size : position]))
        self.waiting = buffer[start if start >= 0 else max(position, len(buffer) - len(MARKER) + 1) :]
        return packets


def _readings(payloads: list[bytes]) -> Readings:
    width = (len(payloads[0]) - _BEFORE_VALUES) // 4
    layout = np.dtype([("time", ">f4"), ("count", "u1"), ("status", "V6"), ("values", ">f4", (width,))])
    rows = np.frombuffer(b"".join(payloads), layout)
    return Readings(
        rows["time"].astype(np.float32), rows["count"].astype(np.int64), rows["values"].astype(np.float32)
    )


def _notice(payload: bytes) -> Notice:
    length = int.from_bytes(payload[_BEFORE_TEXT - 4 : _BEFORE_TEXT], "big")
    text = payload[_BEFORE_TEXT : _BEFORE_TEXT + length].partition(b"\0")[0]
    return Notice(int.from_bytes(payload[:4], "big"), text.decode("ascii", "replace").strip())
