"""Tables as CSV, in which no text can become a spreadsheet's formula."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from processing.sheet import Grid, Number, spreadsheet_text
from storage.files import written_whole

SIMULATED_ROW = ("SIMULATED DATA: no person was recorded.",)

# A spreadsheet set to another language splits at semicolons or tabs, so a cell can also begin there.
_INNER_FORMULA = re.compile(r'(?<=[;\t\r\n])(?=[\s"]*[=+\-@])')


def write_grids(path: Path, grids: Sequence[Grid], force: bool = False, *, simulated: bool = False) -> None:
    """One table starts with its header. Several each get a title above, and a blank row between."""
    with written_whole(path, force=force) as temporary, open_csv(temporary) as file:
        for index, grid in enumerate(grids):
            if len(grids) > 1:
                write_rows(file, [(), (grid.title,)] if index else [(grid.title,)])
            write_rows(file, [grid.header, *grid.rows])
        if simulated:
            write_rows(file, [(), SIMULATED_ROW])


def open_csv(path: Path) -> TextIO:
    """With a byte-order mark, without which Excel garbles µ and Ω."""
    return path.open("w", encoding="utf-8-sig", errors="replace", newline="")


def write_rows(file: TextIO, rows: Iterable[Sequence[str | Number]]) -> None:
    csv.writer(file).writerows([_cell(value) for value in row] for row in rows)


def inert(text: str) -> str:
    """With an apostrophe wherever a spreadsheet would otherwise see a formula begin."""
    return _INNER_FORMULA.sub("'", spreadsheet_text(text))


def _cell(value: str | Number) -> str:
    if isinstance(value, str):
        return inert(value)
    if value.value is None or not math.isfinite(value.value):
        return ""
    return f"{value.value:z.15g}"
