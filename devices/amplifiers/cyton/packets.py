"""The Cyton's 33-byte packets, after OpenBCI's "Cyton Data Format"."""

import numpy as np

from devices.amplifiers.frames import CountCheck, FrameFinder
from devices.amplifiers.integers import unpack_integers
from devices.amplifiers.losses import Rows
from processing.stream import Indices

BOARD_RATE_HZ = 250.0
BOARD_CHANNELS = 8
REFERENCE_UV = 4.5e6
PIN_BYTES = {"D11": 26, "D12": 27, "D17": 29}
"""Where each digital input is in a packet."""

_SIZE = 33
_FULL_SCALE = 2**23 - 1


class CytonDecoder:
    """With a Daisy, an odd packet holds channels 1 to 8 and the even one after it 9 to 16."""

    def __init__(self, *, daisy: bool, gain: int, trigger_pin: str | None = None) -> None:
        self.boards = 1 + daisy
        self.modulus = 256 // self.boards
        self.finder = FrameFinder(b"\xa0", _SIZE, lambda packet: packet[-1] & 0xF0 == 0xC0)
        self._check: CountCheck[bytes] = CountCheck(256)
        self._uv_per_count = REFERENCE_UV / gain / _FULL_SCALE
        self._trigger_pin = trigger_pin
        self._previous = b""

    def feed(self, data: bytes | None) -> tuple[Rows, Indices]:
        """The samples, and the count of each."""
        counted = self._check.feed([(packet[1], packet) for packet, _ in self.finder.feed(data)])
        packets = [packet for _, packet in counted]
        joined = b"".join(packets if self.boards == 1 else self._paired(packets))
        table = np.frombuffer(joined, np.uint8).reshape(-1, _SIZE)
        values = unpack_integers(table[:, 2:26], 3, big_endian=True, signed=True)
        samples = (values * self._uv_per_count).astype(np.float32).reshape(-1, BOARD_CHANNELS * self.boards)
        first = table[:: self.boards]
        trigger = (first[:, PIN_BYTES[self._trigger_pin]] & 1).astype(np.int32) if self._trigger_pin else None
        return Rows(samples, trigger), first[:, 1].astype(np.int64) // self.boards

    def _paired(self, packets: list[bytes]) -> list[bytes]:
        pairs = []
        for packet in packets:
            if self._previous and packet[1] % 2 == 0 and (self._previous[1] + 1) % 256 == packet[1]:
                pairs += [self._previous, packet]
            self._previous = packet
        return pairs
