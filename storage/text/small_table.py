"""A small table of numbers, read whole."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.progress import no_progress
from processing.stream import Samples
from storage.text.layout import find_layout
from storage.text.parsing import parse_rows, plan_rows


@dataclass(frozen=True, eq=False)
class NumberRows:
    names: list[str]
    """One for each column of `values`, with its unit in brackets if a row of units follows; or none."""
    values: Samples
    """Rows x the columns that hold numbers. NaN for an empty cell."""
    words: list[str]
    """The first cell of each column that holds text instead."""
    above: list[str]
    """The lines before the first row, the header among them."""
    warnings: list[str]


def read_number_rows(path: Path) -> NumberRows:
    layout = find_layout(path)
    warnings: list[str] = []
    blocks = parse_rows(layout, plan_rows(layout, layout.numeric), warnings.append, no_progress)
    values = np.concatenate([rows.values for rows in blocks])
    units = {
        column: f" ({unit.strip('()[]')})" for column, unit in enumerate(layout.units) if unit.strip("()[]-")
    }
    names = [layout.header[c] + units.get(c, "") for c in layout.numeric] if layout.header else []
    words = [cell for c in range(layout.width) if c not in layout.numeric for cell in layout.cells(c)[:1]]
    return NumberRows(names, values, words, [layout.separator.join(row) for row in layout.above], warnings)
