"""Reads a block of a table cell by cell. This is the definition of what a row may be."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from processing.stream import Samples
from storage.text.cells import NumberStyle, filled, is_comment, looks_numeric, split_cells
from storage.text.dates import clock_seconds
from storage.text.decoding import Block, decode

Note = tuple[int, tuple[str, ...]]
"""A row's number, and what its text columns hold."""


@dataclass(frozen=True)
class RowPlan:
    """What to take from each row."""

    separator: str
    style: NumberStyle
    width: int
    least_width: int
    """A row may stop short of the columns past this, which are often empty."""
    numbers: tuple[int, ...]
    texts: tuple[int, ...] = ()
    clock: int | None = None
    """The one of `numbers` that is written as a time of day."""
    mend: Callable[[list[str]], list[str]] | None = None
    """Puts right a fault that every row has."""
    skim: bool = False
    """Give up, with `NotSkimmable`, unless every cell of every column is a plain number."""


@dataclass(frozen=True, eq=False)
class Rows:
    values: Samples
    """Rows x `RowPlan.numbers`."""
    notes: list[Note] = field(default_factory=list)
    fault: str = ""
    """The first bad line and what is wrong with it. `values` has the rows before it."""
    fault_is_last: bool = False


def parse_plainly(block: Block, plan: RowPlan) -> Rows:
    values: list[list[float]] = []
    notes: list[Note] = []
    lines = block.content.split(b"\n")
    fault, fault_is_last = "", False
    for index, line in enumerate(lines):
        cells = split_cells(decode(line), plan.separator)
        if _is_blank(cells):
            continue
        try:
            numbers, texts = _parse_row(cells, plan)
        except ValueError as error:
            fault = f"line {block.first_line + index}: {error}"
            fault_is_last = all(_is_blank(split_cells(decode(x), plan.separator)) for x in lines[index + 1 :])
            break
        if any(texts):
            notes.append((len(values), texts))
        # A row with a note and nothing but its time is a marker between samples, not a sample.
        if not any(texts) or sum(not math.isnan(number) for number in numbers) > (len(numbers) > 1):
            values.append(numbers)
    return Rows(np.array(values, float).reshape(len(values), len(plan.numbers)), notes, fault, fault_is_last)


def _is_blank(cells: list[str]) -> bool:
    return not any(cells) or is_comment(cells)


def _parse_row(cells: list[str], plan: RowPlan) -> tuple[list[float], tuple[str, ...]]:
    cells = _fitted(plan.mend(cells) if plan.mend else cells, plan)
    parse = plan.style.parse
    numbers = [clock_seconds(cells[c]) if c == plan.clock else parse(cells[c]) for c in plan.numbers]
    return numbers, tuple(cells[column] for column in plan.texts)


def _fitted(cells: list[str], plan: RowPlan) -> list[str]:
    count, last = len(filled(cells)), plan.width - 1
    if count > plan.width and last in plan.texts and cells[last] and not looks_numeric(cells[last]):
        # A comment may hold the separator. A number there means that the row has slipped instead.
        return [*cells[:last], f"{plan.separator} ".join(cells[last:count])]
    if count > plan.width or len(cells) < plan.least_width:
        expected = plan.width if count > plan.width else plan.least_width
        raise ValueError(f"{count} values where the others have {expected}")
    return cells + [""] * (plan.width - len(cells))
