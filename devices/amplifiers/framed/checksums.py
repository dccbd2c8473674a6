"""The checksums that small microcontrollers commonly send."""

from binascii import crc_hqx
from collections.abc import Callable
from functools import reduce
from operator import xor
from typing import NamedTuple


class Checksum(NamedTuple):
    size: int
    compute: Callable[[bytes], int]


def _crc8_step(value: int) -> int:
    for _ in range(8):
        value = (value << 1 ^ (0x07 if value & 0x80 else 0)) & 0xFF
    return value


_CRC8_TABLE = bytes(map(_crc8_step, range(256)))

CHECKSUMS = {
    "sum8": Checksum(1, lambda data: sum(data) & 0xFF),
    "sum16": Checksum(2, lambda data: sum(data) & 0xFFFF),
    "xor8": Checksum(1, lambda data: reduce(xor, data, 0)),
    "crc8": Checksum(1, lambda data: reduce(lambda crc, byte: _CRC8_TABLE[crc ^ byte], data, 0)),
    "crc16-ccitt": Checksum(2, lambda data: crc_hqx(data, 0xFFFF)),
    "crc16-xmodem": Checksum(2, lambda data: crc_hqx(data, 0)),
}
