"""Reads a table of any length a block at a time, on two cores."""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from processing.errors import ReadError
from processing.progress import Progress
from storage.text.cells import split_cells
from storage.text.decoding import BLOCK_BYTES, Block, decode, line_blocks
from storage.text.fast_rows import parse_quickly
from storage.text.layout import Layout
from storage.text.plain_rows import RowPlan, Rows, parse_plainly

_THREADS = 2
_CUT = "The file seems cut short, so that last line was left out."


class NotSkimmable(Exception):
    """The columns that were passed over may hold something that matters."""


def plan_rows(layout: Layout, numbers: Sequence[int], texts: Sequence[int] = ()) -> RowPlan:
    always_filled = [column for column in layout.numeric if len(layout.cells(column)) > len(layout.rows) / 2]
    least_width = max(always_filled, default=0) + 1
    style = layout.check_numbers_are_clear()
    return RowPlan(layout.separator, style, layout.width, least_width, tuple(numbers), tuple(texts))


def parse_rows(
    layout: Layout, plan: RowPlan, warn: Callable[[str], None], progress: Progress
) -> Iterator[Rows]:
    """A bad line is an error, unless it is the last: then the file was cut, and its whole part is kept."""
    name, cut = layout.path.name, ""
    for rows in _parsed_in_order(_body(layout, progress, warn), plan):
        if (cut and (len(rows.values) or rows.fault)) or (rows.fault and not rows.fault_is_last):
            raise ReadError(f"{name}, {cut or rows.fault}. Correct that line, or export the file again.")
        cut = cut or rows.fault
        yield rows
    if cut:
        warn(f"{name}, {cut}. {_CUT}")


def _parsed_in_order(blocks: Iterator[Block], plan: RowPlan) -> Iterator[Rows]:
    # Once it has freed one large array, glibc stops handing each block's working memory back to the
    # system and faulting it in again, which costs a quarter of the time. The array is never touched.
    np.empty(32 * BLOCK_BYTES, np.uint8)
    with ThreadPoolExecutor(_THREADS) as pool:
        waiting: deque[Future[Rows]] = deque()
        for block in blocks:
            waiting.append(pool.submit(_parse, block, plan))
            if len(waiting) > 2 * _THREADS:
                yield waiting.popleft().result()
        for future in waiting:
            yield future.result()


def _parse(block: Block, plan: RowPlan) -> Rows:
    rows = parse_quickly(block, plan)
    if rows is None and plan.skim:
        raise NotSkimmable
    return rows or parse_plainly(block, plan)


def _body(layout: Layout, progress: Progress, warn: Callable[[str], None]) -> Iterator[Block]:
    for block in line_blocks(layout.path, layout.encoding):
        progress(block.share_read)
        skipped = layout.first_line - block.first_line
        if block.unfinished and _ends_too_soon(layout, decode(block.content)):
            warn(f"{layout.path.name}, line {block.first_line}: it stops in its last value. {_CUT}")
        elif skipped <= 0:
            yield block
        elif content := block.content.split(b"\n", skipped)[-1]:
            yield replace(block, content=content, first_line=layout.first_line)


def _ends_too_soon(layout: Layout, line: str) -> bool:
    """A number that was cut is still a number, but has fewer decimals than all those above it."""

    def decimals(cell: str) -> int:
        return len(re.sub(r"^[^.,]*", "", cell)) if cell.strip("-") else -1

    cells = split_cells(line, layout.separator)
    column = len(cells) - 1
    above = [decimals(row[column]) if column < len(row) else -1 for row in layout.rows[:-1]]
    return (
        column == layout.numeric[-1]
        and len(above) > 2
        and decimals(cells[-1]) < min(above)
        and (len(set(above)) == 1 or not cells[-1].strip("-"))
    )
