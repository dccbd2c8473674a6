"""Finds, from a table's first lines, its separator, its decimal mark, its header and where its rows start."""

import math
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

from processing.errors import ReadError
from storage.files import check_readable
from storage.limits import MAX_CHANNELS
from storage.text.cells import (
    SPACES,
    NumberStyle,
    filled,
    find_number_style,
    is_comment,
    is_missing,
    looks_numeric,
    points_may_group,
    split_cells,
)
from storage.text.dates import is_clock
from storage.text.decoding import code_page_is_guessed, decode, line_blocks

HEAD_LINES = 400
_HEAD_BYTES = 2**19
_SAMPLE_ROWS = 40
_UNIT_CELL = re.compile(
    r"[(\[]?([nuµμm]?v|[uµμm]?s|sec|hz|[km]?(ohms?|ω)|deg|°|rad|g|-|)[)\]]?", re.IGNORECASE
)

Row = list[str]


class NotATable(ReadError):
    """The file is not text, or has no rows of numbers."""


@dataclass(frozen=True)
class Layout:
    path: Path
    encoding: str
    separator: str
    style: NumberStyle | None
    """None where the first rows do not tell a decimal mark from a thousands mark."""
    above: list[Row]
    """Every line before the first row of numbers."""
    header: Row
    """The columns' names; empty if there are none."""
    units: Row
    """A row of units under the header; empty if there is none."""
    rows: list[Row]
    """The first rows."""
    numeric: list[int]
    """The columns that hold numbers in the first rows."""
    code_page_guessed: bool

    @property
    def first_line(self) -> int:
        return len(self.above) + 1

    @cached_property
    def width(self) -> int:
        return max(len(self.header), _usual_width(self.rows))

    @cached_property
    def names(self) -> Row:
        """The header as it is matched: in lower case, with single spaces for blanks and underscores."""
        return [" ".join(name.casefold().replace("_", " ").split()) for name in self.header]

    def column(self, *names: str) -> int | None:
        """The column with the first of these names that any has."""
        return next((self.names.index(name) for name in names if name in self.names), None)

    def cells(self, column: int) -> Row:
        """What the first rows hold in one column."""
        return _cells(self.rows, column)

    def may_hold_numbers(self, column: int) -> bool:
        """False for a column of words, or an empty one after the last that has numbers."""
        return column in self.numeric or (
            column < self.numeric[-1] and all(map(is_missing, self.cells(column)))
        )

    def numbers(self, column: int) -> list[float]:
        """The numbers among them."""
        values = []
        for cell in self.cells(column):
            with suppress(ValueError):
                values.append((self.style or NumberStyle()).parse(cell))
        return [value for value in values if not math.isnan(value)]

    @property
    def commas_do_double_duty(self) -> bool:
        """Whether commas seem both to separate cells and to mark decimals, so that cells are halves."""
        cells = [cell for column in self.numeric for cell in self.cells(column)]
        if self.separator != "," or any("." in cell or "," in cell for cell in cells):
            return False
        names = next((filled(row) for row in reversed(self.above) if any(row)), [])
        halved = 1 < len(names) < self.width <= 2 * len(names)
        return halved or (not self.header and any(re.match(r"0\d", x) for x in cells))

    def check_numbers_are_clear(self) -> NumberStyle:
        name = self.path.name
        if self.commas_do_double_duty:
            raise ReadError(
                f"{name}, line {self.first_line}: the rows have more values than there are columns, as when "
                "a comma is both the separator and the decimal mark. Export it again with a decimal point."
            )
        if self.style is None:
            example = next(x for row in self.rows for x in row if re.search("[.,]", x) and looks_numeric(x))
            raise ReadError(
                f"{name}: the mark in '{example}' could be for decimals or thousands. Say which mark is the "
                "decimal one (--decimal comma, or point), or save the file without thousands marks."
            )
        return self.style


def find_layout(path: Path, *, encoding: str = "", decimal: str = "") -> Layout:
    """`encoding` and `decimal` are for files that do not show their own."""
    head = _head(path, encoding)
    lines = [decode(line) for line in head]
    sample = [x for x in lines if re.search(r"\d", x) and not x.lstrip('" ').startswith(("#", "%"))]
    separator = _find_separator(sample[-_SAMPLE_ROWS:])
    table = [split_cells(line, separator) for line in lines]
    numeric = _numeric_columns([split_cells(line, separator) for line in sample[-_SAMPLE_ROWS:]])
    start = _first_row(table, numeric)
    if start is None:
        raise NotATable(f"{path.name} holds no rows of numbers. Check that it is the right file, and whole.")
    rows = [row for row in table[start:] if any(row) and not is_comment(row)]
    rows = rows[: _SAMPLE_ROWS * 2] if len(numeric) > 8 else rows
    if (width := _usual_width(rows)) > 2 * MAX_CHANNELS:
        raise ReadError(
            f"{path.name} has {width} columns, where {MAX_CHANNELS} channels are allowed. "
            "Save it with a row for each sample."
        )
    header, units = _find_header(table[:start], numeric, width)
    numbers = (row[column] for row in rows for column in numeric if column < len(row))
    style = NumberStyle(decimal, grouped=True) if decimal else find_number_style(numbers)
    if not decimal and style == NumberStyle() and points_may_group(map(partial(_cells, rows), numeric)):
        style = None
    guessed = any(map(code_page_is_guessed, head))
    return Layout(path, encoding, separator, style, table[:start], header, units, rows, numeric, guessed)


def _cells(rows: list[Row], column: int) -> Row:
    return [row[column] for row in rows if column < len(row) and row[column]]


def _head(path: Path, encoding: str) -> list[bytes]:
    check_readable(path)
    lines: list[bytes] = []
    for block in line_blocks(path, encoding):
        if not lines and b"\0" in block.content[:256]:
            raise NotATable(f"{path.name} is not a text file. Check that it is the right file.")
        lines += block.content.split(b"\n", HEAD_LINES)[:-1]
        if len(lines) >= HEAD_LINES or sum(map(len, lines)) > _HEAD_BYTES:
            break
    return lines[:HEAD_LINES]


def _find_separator(lines: list[str]) -> str:
    def numeric_share(separator: str) -> float:
        cells = [cell for line in lines[-8:] for cell in split_cells(line, separator) if cell]
        return sum(map(looks_numeric, cells)) / max(len(cells), 1)

    def usual(separator: str) -> bool:
        return sum(len(split_cells(line, separator)) > 1 for line in lines) >= len(lines) / 2

    by_comma = numeric_share(",") if usual(",") else 0
    for separator in ";\t|":
        # Commas in a table that others separate are decimal marks or text, and do not split it better.
        if usual(separator) and numeric_share(separator) > by_comma / 2:
            return "," if separator == "\t" and all(",\t" in line for line in lines) else separator
    if not by_comma:
        return SPACES
    return SPACES if usual(SPACES) and numeric_share(SPACES) > max(0.9, by_comma) else ","


def _numeric_columns(rows: list[Row]) -> list[int]:
    width = _usual_width(rows)
    wide = [row for row in rows if len(row) >= width]
    numbers = Counter(column for row in wide for column, cell in enumerate(row) if looks_numeric(cell))
    known = Counter(column for row in wide for column, cell in enumerate(row) if not is_missing(cell))
    return sorted(
        column for column, count in numbers.items() if count >= known[column] / 2 and column < width
    )


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(len(filled(row)) for row in rows)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _first_row(table: list[Row], numeric: list[int]) -> int | None:
    found = list(islice((index for index, row in enumerate(table) if _is_row(row, numeric)), 2))
    if len(found) == 2 and _numbers_its_columns(table[found[0]], table[found[1]]):
        return found[1]
    if found and found[0] and _is_damaged_row(table[found[0] - 1], table[found[0] :][:_SAMPLE_ROWS]):
        return found[0] - 1
    return found[0] if found else None


def _is_damaged_row(row: Row, below: list[Row]) -> bool:
    """A first row with a bad cell must be reported, not taken for the header."""
    measured = any((looks_numeric(cell) and not cell.isdecimal()) or is_clock(cell) for cell in row)
    repeated = any(cell in _cells(below, column) for column, cell in enumerate(row))
    alike = len(row) == len(below[0]) and list(map(bool, row)) == list(map(bool, below[0]))
    return (measured or repeated) and alike and not is_comment(row)


def _is_row(row: Row, numeric: list[int]) -> bool:
    cells = [row[column] for column in numeric if column < len(row)]
    numbers = sum(map(looks_numeric, cells))
    words = sum(not is_missing(cell) for cell in cells) - numbers
    wide = len(cells) > len(numeric) / 2
    return wide and numbers > words and not is_comment(row)


def _numbers_its_columns(row: Row, following: Row) -> bool:
    """A header such as `time,1,2,3`, or the `0,1,2` that pandas writes over unnamed columns."""
    numbers = [cell for cell in row if looks_numeric(cell)]
    counts = any(numbers == [str(first + i) for i in range(len(numbers))] for first in (0, 1))
    named = not looks_numeric(row[0]) and looks_numeric(following[0])
    decimals = sum("." in cell or "," in cell for cell in following) > len(numbers) / 2
    return counts and len(numbers) > 1 and (named or decimals or len(numbers) > 4)


def _find_header(above: list[Row], numeric: list[int], width: int) -> tuple[Row, Row]:
    def uncommented(row: Row) -> Row:
        first = row[0].lstrip("#% ")
        return row[1:] if row[0] and not first and len(row) > width else [first, *row[1:]]

    rows = [filled(uncommented(row)) for row in above if any(row)]
    units = rows.pop() if len(rows) > 1 and all(map(_UNIT_CELL.fullmatch, rows[-1])) else []
    wide = [row for row in rows if len(row) >= width and sum(map(bool, row)) > len(numeric) / 2]
    return (wide[-1], units) if wide else ([], [])
