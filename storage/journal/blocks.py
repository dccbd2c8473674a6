"""The journal's blocks. Each proves itself, so damage costs only the blocks that it touches."""

import os
import struct
import zlib
from collections.abc import Iterator
from enum import IntEnum
from typing import BinaryIO, NamedTuple

from processing.errors import ReadError

JOURNAL_VERSION = 1
MAGIC = b"\x89WDJ"  # Not ASCII, so no note can hold it.
MAX_PAYLOAD_BYTES = 2**24

_HEADER = struct.Struct("<4sIBBHI")  # magic, CRC-32 of all that follows it, version, kind, stream, length
_CHECKED_FROM = 8
_SEARCH_BYTES = 2**16

SAMPLES_HEAD = struct.Struct("<QII")  # first sample, samples, channels
STAMP = struct.Struct("<Qd")  # sample, session time
CONTACT_HEAD = struct.Struct("<dI")  # session time, whether in ohms


class BlockKind(IntEnum):
    NOTE = 1
    SAMPLES = 2
    STAMP = 3
    CONTACT = 4


class Block(NamedTuple):
    start: int
    stop: int
    """Offsets in the file."""
    kind: int
    stream: int
    payload: bytes


def pack(kind: BlockKind, stream: int, payload: bytes) -> bytes:
    checked = _HEADER.pack(MAGIC, 0, JOURNAL_VERSION, kind, stream, len(payload))[_CHECKED_FROM:] + payload
    return MAGIC + struct.pack("<I", zlib.crc32(checked)) + checked


def scan(file: BinaryIO, offset: int | None = 0) -> Iterator[Block]:
    """Every whole block from `offset` on."""
    while offset is not None:
        if block := _block_at(file, offset):
            yield block
            offset = block.stop
        else:
            offset = _next_magic(file, offset + 1)


def is_torn(file: BinaryIO, offset: int) -> bool:
    """Whether the rest of the file is nothing, or the beginning of one block."""
    size = file.seek(0, os.SEEK_END)
    file.seek(offset)
    header = file.read(_HEADER.size)
    if len(header) < _HEADER.size:
        return MAGIC.startswith(header[: len(MAGIC)])
    return header.startswith(MAGIC) and size - offset - _HEADER.size < _HEADER.unpack(header)[-1]


def _block_at(file: BinaryIO, offset: int) -> Block | None:
    file.seek(offset)
    header = file.read(_HEADER.size)
    if len(header) < _HEADER.size:
        return None
    magic, checksum, version, kind, stream, length = _HEADER.unpack(header)
    if magic != MAGIC or length > MAX_PAYLOAD_BYTES:
        return None
    payload = file.read(length)
    if len(payload) < length or zlib.crc32(payload, zlib.crc32(header[_CHECKED_FROM:])) != checksum:
        return None
    if version > JOURNAL_VERSION:
        raise ReadError(
            f"The journal has format {version}, from a newer WetDry. It was not changed. "
            "Recover it with that version."
        )
    return Block(offset, offset + _HEADER.size + length, kind, stream, payload)


def _next_magic(file: BinaryIO, offset: int) -> int | None:
    while True:
        file.seek(offset)
        window = file.read(_SEARCH_BYTES)
        if (found := window.find(MAGIC)) >= 0:
            return offset + found
        if len(window) < _SEARCH_BYTES:
            return None
        offset += _SEARCH_BYTES - len(MAGIC)
