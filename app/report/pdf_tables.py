"""Shares a sheet's width among a table's columns, and wraps its cells. Lengths are in points."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.figures.canvas import Alignment
from app.figures.layout import FIGURE_WIDTH
from app.figures.lettering import Lettering, width
from app.report.document import Facts, cell_texts
from processing.sheet import Grid

TEXT_SIZE, LINE = 7.0, 9.2
_GAP, _WIDEST_GAP = 9.0, 60.0
_NAME_WIDTH = 100.0
_MOST_LINES = 60  # A row must fit on one sheet.
_UNBROKEN_WIDTH = 70.0


@dataclass(frozen=True)
class Column:
    left: float
    width: float
    alignment: Alignment = "left"

    @property
    def anchor(self) -> float:
        return self.left + self.width * (self.alignment == "right")


@dataclass(frozen=True)
class TableRow:
    cells: list[list[str]]

    @property
    def line_count(self) -> int:
        return max(map(len, self.cells))

    @property
    def height(self) -> float:
        return self.line_count * LINE + 2.5


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    rows: list[TableRow]
    header: TableRow | None = None

    @property
    def width(self) -> float:
        return self.columns[-1].left + self.columns[-1].width

    @classmethod
    def of_grid(cls, grid: Grid, lettering: Lettering) -> "Table":
        rows, numeric = cell_texts(grid)
        drawable = [[lettering.drawable(cell) for cell in row] for row in (grid.header, *rows)]
        columns = _columns(list(zip(*drawable, strict=True)), numeric)
        header, *body = (row for texts in drawable for row in _wrapped(texts, columns, lettering))
        return cls(columns, body, header)

    @classmethod
    def of_facts(cls, facts: Facts, lettering: Lettering) -> "Table":
        columns = [Column(0, _NAME_WIDTH - _GAP), Column(_NAME_WIDTH, FIGURE_WIDTH - _NAME_WIDTH)]
        return cls(columns, [row for texts in facts.rows for row in _wrapped(texts, columns, lettering)])


def _columns(texts: Sequence[Sequence[str]], numeric: Sequence[bool]) -> list[Column]:
    """Headers wrap before cells do, and numbers last of all."""

    def widest(items: Sequence[str]) -> float:
        return max((width(item, TEXT_SIZE) for item in items), default=0.0) + 0.1

    words = [min(widest(" ".join(column).split()), _UNBROKEN_WIDTH) for column in texts]
    cells = [max(word, widest(column[1:])) for word, column in zip(words, texts, strict=True)]
    least = [
        c if number else min(c, max(w, _UNBROKEN_WIDTH))
        for w, c, number in zip(words, cells, numeric, strict=True)
    ]
    room = FIGURE_WIDTH - _GAP * (len(texts) - 1)
    widths = [0.0] * len(texts)
    for wanted in (words, least, cells, [widest(column) for column in texts]):
        lacking = [max(0.0, want - has) for want, has in zip(wanted, widths, strict=True)]
        share = min(1.0, max(room - sum(widths), 0.0) / (sum(lacking) or 1.0))
        widths = [has + share * lack for has, lack in zip(widths, lacking, strict=True)]
    gap = min(_GAP + (room - sum(widths)) / max(len(texts) - 1, 1), _WIDEST_GAP)
    return [
        Column(sum(widths[:index]) + index * gap, widths[index], "right" if numeric[index] else "left")
        for index in range(len(texts))
    ]


def _wrapped(texts: Sequence[str], columns: Sequence[Column], lettering: Lettering) -> list[TableRow]:
    cells = [lettering.wrap(x, TEXT_SIZE, column.width) for x, column in zip(texts, columns, strict=True)]
    starts = range(0, max(map(len, cells)), _MOST_LINES)
    return [TableRow([lines[start : start + _MOST_LINES] for lines in cells]) for start in starts]
