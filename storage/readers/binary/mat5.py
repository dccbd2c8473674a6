"""MATLAB's files of versions 5 to 7. One wrong byte in such a file makes SciPy's reader end the process."""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

MAX_DEPTH = 8
MAX_VARIABLE_BYTES = 2**32  # The format's own limit.

_HEADER_BYTES = 128
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED, _UTF8, _UTF16, _UTF32 = 14, 15, 16, 17, 18
_CELL, _STRUCTURE, _TEXT, _NUMERIC = 1, 2, 4, range(6, 16)
_COMPLEX = 0x800

Element = tuple[int, memoryview]


def read_variables(content: bytes) -> dict[str, Any]:
    """Raises ValueError for a damaged file. Objects, functions and sparse matrices come back empty."""
    if (order := {b"IM": "<", b"MI": ">"}.get(content[_HEADER_BYTES - 2 : _HEADER_BYTES])) is None:
        raise ValueError("it does not begin as a MATLAB file does")
    parser, variables = _Parser(order), {}
    try:
        for kind, body in parser.elements(memoryview(content)[_HEADER_BYTES:]):
            if kind == _COMPRESSED:
                unpacker = zlib.decompressobj()
                (kind, body), *more = parser.elements(
                    memoryview(unpacker.decompress(body, MAX_VARIABLE_BYTES))
                )
                if more or not unpacker.eof:
                    raise ValueError("a variable does not unpack to its stated size")
            name, value = parser.array((kind, body), 0)
            variables[name] = value
    except (StopIteration, struct.error, zlib.error, LookupError, ArithmeticError) as error:
        raise ValueError(str(error) or "a variable lacks one of its parts") from error
    return {name: value for name, value in variables.items() if name}


class _Parser:
    def __init__(self, order: str) -> None:
        self._order = order

    def elements(self, content: memoryview) -> Iterator[Element]:
        position = 0
        while position < len(content):
            kind, size = struct.unpack_from(f"{self._order}II", content, position)
            start, end = position + 8, position + 8 + (size if kind == _COMPRESSED else size + -size % 8)
            if kind >> 16:  # Up to four bytes share their tag.
                kind, size, start, end = kind & 0xFFFF, min(kind >> 16, 4), position + 4, position + 8
            if start + size > len(content):
                raise ValueError("a variable claims more than the file holds")
            yield kind, content[start : start + size]
            position = end

    def array(self, element: Element, depth: int) -> tuple[str, Any]:
        kind, body = element
        if kind != _MATRIX:
            raise ValueError("something else stands where a variable should")
        parts = self.elements(body)
        flags = int(self._numbers(next(parts))[0]) if len(body) and depth <= MAX_DEPTH else 0
        if (form := flags & 0xFF) not in (_CELL, _STRUCTURE, _TEXT, *_NUMERIC):
            return "", np.empty(0)
        shape, name = [int(n) for n in self._numbers(next(parts))], str(next(parts)[1], "latin-1")
        if min(shape, default=-1) < 0 or math.prod(shape) > len(body):
            raise ValueError("a variable claims more values than it holds")
        if not math.prod(shape):
            return name, "" if form == _TEXT else np.empty(0)
        if form == _TEXT:
            return name, self._text(next(parts), shape)
        if form in _NUMERIC:
            values = self._numbers(next(parts))
            values = values + 1j * self._numbers(next(parts)) if flags & _COMPLEX else values
            return name, values.item() if values.size == 1 else values.reshape(shape, order="F").squeeze()
        fields = self._field_names(next(parts), next(parts)) if form == _STRUCTURE else None
        items: list[Any] = []
        for _ in range(math.prod(shape)):
            values = [self.array(next(parts), depth + 1)[1] for _ in ([""] if fields is None else fields)]
            items.append(values[0] if fields is None else dict(zip(fields, values, strict=True)))
        return name, items[0] if len(items) == 1 else items

    def _numbers(self, element: Element) -> Any:
        if element[0] not in _NUMBER_TYPES:
            raise ValueError("something else stands where numbers should")
        return np.frombuffer(element[1], self._order + _NUMBER_TYPES[element[0]])

    def _field_names(self, width: Element, names: Element) -> list[str]:
        step, text = int(self._numbers(width)[0]), str(names[1], "latin-1")
        return [text[start : start + step].partition("\0")[0] for start in range(0, len(text), max(step, 1))]

    def _text(self, element: Element, shape: list[int]) -> str | list[str]:
        """A matrix of characters is stored column by column."""
        end = "le" if self._order == "<" else "be"
        encodings = {_UTF8: "utf-8", _UTF16: f"utf-16-{end}", 4: f"utf-16-{end}", _UTF32: f"utf-32-{end}"}
        text = str(element[1], encodings.get(element[0], "latin-1"), "replace")
        rows = shape[0] if text else 1
        return text if rows <= 1 else [text[row::rows] for row in range(min(rows, len(text)))]
