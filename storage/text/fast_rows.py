"""Reads a regular block of a table with whole-array arithmetic, which leaves room for a second thread.

It gives exactly what `plain_rows` gives, or declines the block. It never reports a fault.
"""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.stream import Indices, Samples
from storage.text.cells import SPACES
from storage.text.decoding import Block, decode
from storage.text.plain_rows import Note, RowPlan, Rows

Bytes = NDArray[np.uint8]
Words = NDArray[np.uint64]

_LINE_FEED, _BLANK, _MINUS = b"\n -"
_LONGEST = 15  # So many digits are exact in a float, and so the quotient is rounded as `float` rounds it.
_PADDING = b"0" * 16
_EACH_BYTE = 0x0101010101010101
_POWERS = 10.0 ** np.arange(24)


def parse_quickly(block: Block, plan: RowPlan) -> Rows | None:
    content = block.content
    if b'"' in content and plan.separator != SPACES:
        content = _unquoted(content, re.escape(plan.separator).encode())
    if plan.mend or plan.clock is not None or any(mark in content for mark in (b'"', b"#", b"%")):
        return None
    content = _single_spaced(content) if plan.separator == SPACES else content
    padded = _PADDING + content
    text = np.frombuffer(padded, np.uint8)
    if plan.skim and not _all_plain(text, plan):
        return None
    if (cells := _find_cells(text, plan)) is None:
        return None
    starts, ends = cells
    wanted = list(plan.numbers)
    every = wanted == list(range(ends.shape[1]))
    firsts, lasts = ((x if every else x.take(wanted, axis=1)).ravel() for x in cells)
    if (values := _numbers(padded, firsts, lasts, plan)) is None:
        return None
    values = values.reshape(len(ends), len(wanted))
    missing = np.isnan(values)
    if missing.any() and (np.count_nonzero(~missing, axis=1) <= 1).any():
        return None  # A blank row, or a marker between samples.
    return Rows(values, _notes(padded, starts, ends, plan))


def _unquoted(content: bytes, separator: bytes) -> bytes:
    """Without the quotes around whole cells that need none."""
    return re.sub(
        rb'"(?<![^%b\n]")([^"%b\n]*)"(?=[%b\n])' % (separator, separator, separator), rb"\1", content
    )


def _single_spaced(content: bytes) -> bytes:
    content = content.replace(b"\t", b" ")
    while b"  " in content:
        content = content.replace(b"  ", b" ")
    return content.replace(b"\n ", b"\n").replace(b" \n", b"\n").removeprefix(b" ")


def _all_plain(text: Bytes, plan: RowPlan) -> bool:
    """Whether every cell is digits with at most a sign and a decimal mark, without reading any of them."""

    def places(found: NDArray[np.bool_]) -> Words:
        """A bit for each character."""
        packed = np.packbits(found[len(_PADDING) :], bitorder="little")
        return np.append(packed, np.zeros(-len(packed) % 8, np.uint8)).view("<u8")

    def after(bits: Words, first: int = 0) -> Words:
        return bits << 1 | np.append(np.uint64(first), bits[:-1] >> 63)

    ends = places(text == _LINE_FEED) | places(text == ord(plan.separator))
    digits, signs = places(text - ord("0") < 10), places(text == _MINUS)
    marks = places(text == ord(plan.style.decimal)) & ~ends
    only_those = np.bitwise_count(ends | digits | signs | marks).sum() == len(text) - len(_PADDING)
    # A carry runs through the digits that follow a mark, and lands on whatever comes next.
    landings = after(marks) + digits
    landings[1:] += (landings < digits)[:-1]
    faults = landings & marks | signs & ~after(ends, 1) | ends & ~after(digits)
    return bool(only_those and not faults.any() and (~digits).all())


def _find_cells(text: Bytes, plan: RowPlan) -> tuple[Indices, Indices] | None:
    """Where each cell starts and ends, as rows x columns, if all rows have the same, allowed number."""
    line_ends = text == _LINE_FEED
    ends: Indices = np.flatnonzero(line_ends | (text == ord(plan.separator)))
    rows = int(np.count_nonzero(line_ends))
    width = len(ends) // rows
    if len(ends) != rows * width or width < max(
        plan.least_width, *(c + 1 for c in plan.numbers + plan.texts)
    ):
        return None
    starts: Indices = np.empty_like(ends)
    starts[0] = len(_PADDING)
    np.add(ends[:-1], 1, out=starts[1:])
    starts, ends = starts.reshape(rows, width), ends.reshape(rows, width)
    regular = line_ends[ends[:, -1]].all() and (starts[:, plan.width :] == ends[:, plan.width :]).all()
    return (starts, ends) if regular else None


def _numbers(padded: bytes, starts: Indices, ends: Indices, plan: RowPlan) -> Samples | None:
    text = np.frombuffer(padded, np.uint8)
    firsts = starts + (text.take(starts) == _BLANK) if b" " in padded and plan.separator != SPACES else starts
    negative = text.take(firsts) == _MINUS
    lengths = ends - firsts
    lengths -= negative
    if np.count_nonzero(lengths > _LONGEST) > len(lengths) / 8:
        return _by_numpy(padded, plan)
    values, plain = _decimals(padded, ends, lengths, plan.style.decimal)
    values *= 1 - 2 * negative.view(np.int8)
    if plain.all():
        return values
    empty = firsts == ends
    values[empty] = np.nan
    others = np.flatnonzero(~plain & ~empty)
    if len(others) > len(values) / 8 and (loaded := _by_numpy(padded, plan)) is not None:
        return loaded
    try:
        spans = zip(starts[others].tolist(), ends[others].tolist(), strict=True)
        values[others] = [plan.style.parse(decode(padded[start:end]).strip()) for start, end in spans]
    except ValueError:
        return None
    return values


def _decimals(padded: bytes, ends: Indices, lengths: Indices, mark: str) -> tuple[Samples, NDArray[np.bool_]]:
    """Each cell's value, and whether it is plain: nothing but digits and at most one decimal mark."""
    words = np.frombuffer(padded + bytes(16 - len(padded) % 8), "<u8")
    digits, decimals, marks, plain = _eight_characters(_words_before(words, ends), lengths, mark)
    plain &= lengths > marks
    if len(long := np.flatnonzero(lengths > 8)):
        more, more_decimals, more_marks, more_plain = _eight_characters(
            _words_before(words, ends[long] - 8), lengths[long] - 8, mark
        )
        digits[long] += more * _POWERS[8 - marks[long]]
        decimals[long] += (more_decimals + 8) * more_marks
        plain[long] &= more_plain & (marks[long] + more_marks <= 1) & (lengths[long] <= _LONGEST)
    digits /= _POWERS.take(decimals, mode="clip")
    return digits, plain


def _words_before(words: Words, ends: Indices) -> Words:
    """The eight bytes before each end. Joining two aligned words is faster than fetching one that is not."""
    later, bits = ends >> 3, ((ends & 7) << 3).view(np.uint64)
    joined = words.take(later) << (64 - bits)
    later -= 1
    joined |= words.take(later) >> bits
    return joined


def _eight_characters(words: Words, lengths: Indices, mark: str) -> tuple[Samples, Any, Any, Any]:
    """Reads the last `lengths` characters of each word at once, the first being its lowest byte.

    Gives their digits as a whole number, how many follow the mark, the marks, and whether that was all.
    """
    unused_bits = (64 - 8 * np.minimum(lengths, 8)).view(np.uint64)
    words ^= ord("0") * _EACH_BYTE  # A digit's byte now holds its value.
    words >>= unused_bits
    words <<= unused_bits
    others = words + 0x76 * _EACH_BYTE  # Any byte over 9 gains its top bit.
    others |= words
    others >>= 7
    others &= _EACH_BYTE
    marks = np.bitwise_count(others)
    words ^= others * (ord(mark) ^ ord("0"))
    plain = ((words & others * 0xFF) == 0) & (marks <= 1)
    before_mark = others - marks
    decimals = (7 - (np.bitwise_count(before_mark) >> 3)) * marks
    before_mark &= words
    words += before_mark * 0xFF  # The digits before the mark move up a byte, into its place.
    # Neighbours merge: digits into pairs, pairs into fours, and fours into eight.
    for bits, power, keep in ((8, 10, 0x00FF00FF00FF00FF), (16, 100, 0x0000FFFF0000FFFF), (32, 10000, None)):
        words *= 1 + (power << bits)
        words >>= bits
        if keep:
            words &= keep
    return words.view(np.int64).astype(float), decimals, np.minimum(marks, 1), plain


def _by_numpy(padded: bytes, plan: RowPlan) -> Samples | None:
    """For exponents and long numbers. It is slower, and keeps the interpreter to itself."""
    content = padded[len(_PADDING) :]
    if plan.style.decimal == ",":
        if b"." in content or plan.separator == ",":
            return None
        content = content.replace(b",", b".")
    try:
        lines = content.decode("ascii", errors="replace").split("\n")[:-1]
        if not all(map(str.strip, lines)):
            return None
        values = np.loadtxt(lines, delimiter=plan.separator, usecols=plan.numbers, comments=None, ndmin=2)
    except ValueError:
        return None
    return values.ravel() if len(values) == len(lines) and not np.isinf(values).any() else None


def _notes(padded: bytes, starts: Indices, ends: Indices, plan: RowPlan) -> list[Note]:
    if not (columns := list(plan.texts)):
        return []
    starts, ends = starts[:, columns], ends[:, columns]
    blank = np.frombuffer(padded, np.uint8)[starts] == _BLANK
    notes = []
    for row in np.flatnonzero((ends - starts > blank).any(axis=1)).tolist():
        texts = tuple(decode(padded[a:b]).strip() for a, b in zip(starts[row], ends[row], strict=True))
        if any(texts):
            notes.append((row, texts))
    return notes
