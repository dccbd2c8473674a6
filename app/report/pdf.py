"""Sets a report on A4 sheets. Lengths are in points."""

from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages

from app.figures.canvas import Box, Canvas
from app.figures.layout import FIGURE_WIDTH, Layout
from app.figures.lettering import Lettering
from app.figures.style import INK, MUTED, SIMULATED_COLOUR, SIMULATED_MARK
from app.report.document import Document, Facts, Paragraph, Points, Section
from app.report.pdf_tables import LINE, TEXT_SIZE, Table, TableRow
from processing import VERSION
from processing.progress import Progress, each, part
from processing.sheet import Grid, Page

WIDTH, HEIGHT = 595.3, 841.9
LEFT = (WIDTH - FIGURE_WIDTH) / 2
RIGHT, TOP, BOTTOM = WIDTH - LEFT, 58.0, HEIGHT - 52.0
BODY, SMALL = 8.5, 7.2
_LEADING = 1.42
_SPACE = 7.0


def write(document: Document, path: Path, lettering: Lettering, progress: Progress) -> None:
    flow = _Flow(lettering)
    flow.text(document.title, 19, bold=True)
    flow.text(document.subtitle, 10, colour=MUTED)
    for section in each(list(document.numbered()), part(progress, 0, 0.4)):
        flow.section(section)
    about = {
        "Title": lettering.drawable(f"{document.title}: {document.subtitle}"),
        "Creator": f"WetDry {VERSION}",
    }
    with PdfPages(path, metadata=about) as pdf:
        for number, canvas in enumerate(each(flow.canvases, part(progress, 0.4, 1)), 1):
            _draw_margins(canvas, document, f"Page {number} of {len(flow.canvases)}")
            pdf.savefig(canvas.figure)


def _draw_margins(canvas: Canvas, document: Document, place: str) -> None:
    if document.simulated:
        canvas.fill(Box(LEFT, 26, FIGURE_WIDTH, 16), SIMULATED_COLOUR)
        canvas.text(WIDTH / 2, 37, SIMULATED_MARK, BODY, bold=True, colour="white", align="centre")
    running = canvas.lettering.shorten(f"WetDry {VERSION} · {document.subtitle}", SMALL, FIGURE_WIDTH - 80)
    canvas.text(LEFT, HEIGHT - 30, running, SMALL, colour=MUTED)
    canvas.text(RIGHT, HEIGHT - 30, place, SMALL, colour=MUTED, align="right")


class _Flow:
    """Fills sheets from top to bottom."""

    def __init__(self, lettering: Lettering) -> None:
        self._lettering = lettering
        self.canvases: list[Canvas] = []
        self._turn()

    def section(self, section: Section) -> None:
        self._y += 12
        self._need(120)
        self.text(section.title, 12, bold=True)
        self._canvas.rule(LEFT, RIGHT, self._y, 0.7, INK)
        self._y += _SPACE
        waiting: list[tuple[Page, Layout]] = []
        for block in section.blocks:
            if isinstance(block, Page):
                waiting.append((block, Layout(block, self._lettering)))
            else:
                self._block(block)
            # A figure floats past tables to where it has room, rather than leave half a sheet empty.
            while waiting and self._y + self._unbroken_height(*waiting[0]) <= BOTTOM:
                self._figure(*waiting.pop(0))
        for page, layout in waiting:
            self._figure(page, layout)

    def text(
        self, text: str, size: float, *, bold: bool = False, colour: str = INK, indent: float = 0
    ) -> None:
        for line in self._lettering.wrap(text, size, FIGURE_WIDTH - indent, bold=bold):
            self._need(size * _LEADING)
            self._canvas.text(LEFT + indent, self._y + size, line, size, bold=bold, colour=colour)
            self._y += size * _LEADING

    def _block(self, block: Paragraph | Points | Facts | Grid) -> None:
        if isinstance(block, Grid):
            self._table(Table.of_grid(block, self._lettering), block.title)
        elif isinstance(block, Facts):
            self._table(Table.of_facts(block, self._lettering))
        else:
            self._prose(block)
        self._y += _SPACE

    def _prose(self, block: Paragraph | Points) -> None:
        if block.lead:
            self._need(3 * BODY * _LEADING)
            self.text(block.lead, BODY, bold=True)
        if isinstance(block, Paragraph):
            self.text(block.text, SMALL if block.small else BODY, colour=MUTED if block.small else INK)
            return
        for item in block.items:
            self._need(BODY * _LEADING)
            self._canvas.text(LEFT + 2, self._y + BODY, "•", BODY)
            self.text(item, BODY, indent=12)
            self._y += 2

    def _caption_height(self, page: Page) -> float:
        return (len(self._lettering.wrap(page.caption, SMALL, FIGURE_WIDTH)) + 1) * SMALL * _LEADING

    def _unbroken_height(self, page: Page, layout: Layout) -> float:
        """A small figure stays whole. A tall one goes on, row by row, on the next sheet."""
        return layout.height(layout.rows[: 2 if len(layout.rows) > 3 else 3]) + self._caption_height(page)

    def _figure(self, page: Page, layout: Layout) -> None:
        self._need(self._unbroken_height(page, layout))
        caption = self._caption_height(page)
        rows, title = layout.rows, page.title
        while rows:
            self._need(layout.height(rows[:1]) + caption)
            fitting = [
                n for n in range(1, len(rows) + 1) if self._y + layout.height(rows[:n]) + caption <= BOTTOM
            ]
            shown = rows[: max(fitting, default=1)]
            layout.draw(self._canvas, LEFT, self._y, shown)
            self._y += layout.height(shown)
            self.text(title, SMALL, bold=True)
            if page.caption and rows is layout.rows:
                self.text(page.caption, SMALL, colour=MUTED)
            rows, title = rows[len(shown) :], f"{page.title} (continued)"
        self._y += _SPACE + 3

    def _table(self, table: Table, title: str = "") -> None:
        """A short table stays whole. A long one repeats its head on each sheet."""
        head = table.header.height + 2 * LINE if table.header else 0.0
        whole = head + sum(row.height for row in table.rows)
        self._need(whole if whole < 160 else head + sum(row.height for row in table.rows[:3]))
        self._table_head(table, title)
        for row in table.rows:
            if self._y + row.height > BOTTOM:
                self._turn()
                self._table_head(table, f"{title} (continued)")
            self._table_row(table, row)
        if table.header:
            self._canvas.rule(LEFT, LEFT + table.width, self._y + 1, 0.6, INK)
            self._y += 5

    def _table_head(self, table: Table, title: str) -> None:
        if table.header:
            self.text(title, SMALL, bold=True)
            self._canvas.rule(LEFT, LEFT + table.width, self._y + 1, 0.6, INK)
            self._y += 2
            self._table_row(table, table.header, is_header=True)
            self._canvas.rule(LEFT, LEFT + table.width, self._y, 0.3, INK)
            self._y += 1

    def _table_row(self, table: Table, row: TableRow, *, is_header: bool = False) -> None:
        for index, (lines, column) in enumerate(zip(row.cells, table.columns, strict=True)):
            muted = is_header or (index == 0 and not table.header)
            top = self._y + (row.line_count - len(lines)) * LINE * is_header
            for number, line in enumerate(lines, 1):
                self._canvas.text(
                    LEFT + column.anchor,
                    top + number * LINE - 1,
                    line,
                    TEXT_SIZE,
                    colour=MUTED if muted else INK,
                    align=column.alignment,
                )
        self._y += row.height

    def _need(self, height: float) -> None:
        if self._y + height > BOTTOM and self._y > TOP:
            self._turn()

    def _turn(self) -> None:
        self._canvas, self._y = Canvas(WIDTH, HEIGHT, self._lettering), TOP
        self.canvases.append(self._canvas)
