"""What a report holds, apart from how it is set."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count

from processing.sheet import NO_VALUE, Grid, Number, Page, Sheet

MOST_PLOTS = 24
MOST_SIDE_PLOTS = 12
MOST_NOTES = 20

_NUMBERS = re.compile(rf"(< )?[-+]?\d[\d.]*( (to|±) [-+]?\d[\d.]*)?( \(n = \d+\))?|{NO_VALUE}|")


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""
    """A small heading above it."""
    small: bool = False


@dataclass(frozen=True)
class Points:
    lead: str
    items: tuple[str, ...]


@dataclass(frozen=True)
class Facts:
    """Names and values. Those without a value are not shown."""

    items: dict[str, str]

    @property
    def rows(self) -> list[tuple[str, str]]:
        return [(name, value) for name, value in self.items.items() if value.strip()]


Block = Paragraph | Points | Facts | Grid | Page


@dataclass(frozen=True)
class Section:
    title: str
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: tuple[Section, ...]
    simulated: bool
    warnings: tuple[str, ...] = ()
    """For whoever asked for the report; it says them too."""

    def numbered(self) -> Iterator[Section]:
        """With a number in the title of each section, table and figure, and nothing that is empty."""
        tables, figures = count(1), count(1)

        def titled(block: Block) -> Block:
            if isinstance(block, Grid):
                return replace(block, title=f"Table {next(tables)}. {block.title}")
            if isinstance(block, Page):
                return replace(block, title=f"Figure {next(figures)}. {block.title}")
            return block

        filled = [
            (s.title, blocks) for s in self.sections if (blocks := list(filter(_has_content, s.blocks)))
        ]
        for number, (title, blocks) in enumerate(filled, 1):
            yield Section(f"{number}  {title}", tuple(map(titled, blocks)))


def headline(title: str, sheet: Sheet, said: Iterable[str] = ()) -> str:
    """A finding for the first page, where its warnings are out of sight."""
    return f"{title}: {sheet.finding}" + " See its warnings." * bool(set(sheet.warnings) - set(said))


def sheet_section(title: str, sheet: Sheet, said: Iterable[str] = (), *, whole: bool = False) -> Section:
    """Without the warnings already `said`. Unless `whole`, figures of dozens of plots are cut short."""
    pages = [
        x if x.title.lower() in title.lower() else replace(x, title=f"{title}: {x.title}")
        for x in sheet.pages
    ]
    main, *others = pages or (Page("", ()),)
    if len(main.plots) > MOST_PLOTS and not whole:
        caption = f"{main.caption} These are the first {MOST_PLOTS} of {len(main.plots)} plots."
        main = replace(main, plots=main.plots[:MOST_PLOTS], caption=caption)
    long = [page for page in others if len(page.plots) > MOST_SIDE_PLOTS and not whole]
    left_out = ", ".join(f"{page.title} ({len(page.plots)} plots)" for page in long)
    known = set(said)
    return Section(
        title,
        (
            Paragraph(sheet.finding),
            main,
            notes("Warnings", [warning for warning in sheet.warnings if warning not in known]),
            *map(_without_blank_columns, sheet.grids),
            *(page for page in others if page not in long),
            Paragraph(
                left_out and f"Left out for length: {left_out}. The Analysis tab has them.", small=True
            ),
        ),
    )


def notes(lead: str, items: Iterable[str]) -> Points:
    every = list(dict.fromkeys(items))
    rest = [f"{len(every) - MOST_NOTES} more, which --json lists."] * (len(every) > MOST_NOTES)
    return Points(lead, (*every[:MOST_NOTES], *rest))


def cell_texts(grid: Grid) -> tuple[list[list[str]], list[bool]]:
    """The rows as text, with true minus signs, and for each column whether it holds numbers."""
    numeric = [
        any(isinstance(cell, Number) for cell in column) or all(_NUMBERS.fullmatch(str(c)) for c in column)
        for column in zip(*grid.rows, strict=True)
    ]

    def text(cell: str | Number, in_numbers: bool) -> str:
        return str(cell).replace("-", "−") if in_numbers and _NUMBERS.fullmatch(str(cell)) else str(cell)

    return [list(map(text, row, numeric)) for row in grid.rows], numeric


def _without_blank_columns(grid: Grid) -> Grid:
    kept = [index for index in range(len(grid.header)) if any(row[index] != "" for row in grid.rows)]
    rows = tuple(tuple(row[index] for index in kept) for row in grid.rows)
    return Grid(grid.title, tuple(grid.header[index] for index in kept), rows)


def _has_content(block: Block) -> bool:
    if isinstance(block, Paragraph):
        return bool(block.text)
    if isinstance(block, Points):
        return bool(block.items)
    return bool(block.plots if isinstance(block, Page) else block.rows)
