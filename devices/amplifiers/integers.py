"""Integers of any width, from the bytes of many frames at once."""

import numpy as np
from numpy.typing import NDArray

from processing.stream import Indices


def unpack_integers(
    table: NDArray[np.uint8], width: int, *, big_endian: bool, signed: bool = False, bits: int | None = None
) -> Indices:
    """Frames x values, from frames x bytes. A value is in the lowest `bits` of its `width` bytes."""
    weights = 256 ** np.arange(width, dtype=np.int64)
    groups = table.reshape(len(table), table.shape[1] // width, width)
    return lowest_bits(groups @ (weights[::-1] if big_endian else weights), bits or 8 * width, signed=signed)


def unpack_12_bit_pairs(table: NDArray[np.uint8], *, big_endian: bool, signed: bool) -> Indices:
    """Each three bytes hold two values, of which the first is at the end that comes first."""
    both = unpack_integers(table, 3, big_endian=big_endian)
    halves = np.stack([both >> 12, both] if big_endian else [both, both >> 12], axis=2)
    return lowest_bits(halves.reshape(len(table), 2 * both.shape[1]), 12, signed=signed)


def lowest_bits(values: Indices, bits: int, *, signed: bool) -> Indices:
    half = 1 << (bits - 1) if signed else 0
    return (values + half) % (1 << bits) - half
