"""Sets a page's plots out in rows. Lengths are in points."""

from dataclasses import dataclass

from matplotlib.figure import Figure

from app.figures.canvas import Box, Canvas
from app.figures.head_map import draw_head_map
from app.figures.legends import ROW_HEIGHT, Entry, draw_legend, entries, legend_rows, shared_entries
from app.figures.lettering import Lettering
from app.figures.plots import draw_plot
from app.figures.style import LABEL_SIZE, MUTED, SIMULATED_COLOUR, SIMULATED_MARK, TITLE_SIZE
from processing.sheet import HeadMap, Page, Plot

FIGURE_WIDTH = 490.0  # Two columns of most journals.
MOST_COLUMNS = 4
_MARGIN, _TITLE_INDENT, _TITLE_LINE = 10.0, 36.0, 9.5


@dataclass(frozen=True)
class Row:
    plots: tuple[Plot | HeadMap, ...]
    titles: list[list[str]]
    head_height: float
    """For the titles, and the plots' own legends."""
    height: float


class Layout:
    """A page at one width. Its rows can be drawn all at once, or some on each sheet of a report."""

    def __init__(self, page: Page, lettering: Lettering, width: float = FIGURE_WIDTH) -> None:
        self._lettering, self._width = lettering, width
        columns = max(1, min(page.columns, len(page.plots), MOST_COLUMNS))
        self._cell_width = width / columns
        self._indent = _TITLE_INDENT if columns < MOST_COLUMNS else _TITLE_INDENT / 2
        self._shared = shared_entries(page.plots)
        shared_rows = legend_rows(self._shared, width - self._indent, lettering)
        self._legend_height = ROW_HEIGHT * len(shared_rows) + 3 * bool(shared_rows)
        starts = range(0, len(page.plots), columns)
        self.rows = [self._row(page.plots[start : start + columns], len(starts)) for start in starts]

    def height(self, rows: list[Row]) -> float:
        return self._legend_height + sum(row.height for row in rows)

    def draw(self, canvas: Canvas, left: float, top: float, rows: list[Row]) -> None:
        draw_legend(canvas, Box(left + self._indent, top, self._width - self._indent, 0), self._shared)
        top += self._legend_height
        for row in rows:
            for index, (plot, title) in enumerate(zip(row.plots, row.titles, strict=True)):
                cell = Box(left + index * self._cell_width, top, self._cell_width, row.height)
                self._draw_cell(canvas, cell, plot, title, row.head_height)
            top += row.height

    def _draw_cell(
        self, canvas: Canvas, cell: Box, plot: Plot | HeadMap, title: list[str], head_height: float
    ) -> None:
        for index, line in enumerate(title, 1):
            canvas.text(
                cell.left + self._indent, cell.top + index * _TITLE_LINE - 1, line, TITLE_SIZE, bold=True
            )
        if isinstance(plot, HeadMap):
            draw_head_map(canvas, cell.inset(top=head_height), plot)
        else:
            legend = cell.inset(left=self._indent, top=len(title) * _TITLE_LINE + 2)
            draw_legend(canvas, legend, self._own_entries(plot))
            draw_plot(canvas, cell.inset(top=head_height), plot)

    def _row(self, plots: tuple[Plot | HeadMap, ...], row_count: int) -> Row:
        room = self._cell_width - self._indent
        titles = [self._lettering.wrap(plot.title, TITLE_SIZE, room, bold=True)[:3] for plot in plots]
        legends = [legend_rows(self._own_entries(plot), room, self._lettering) for plot in plots]
        heads = (_TITLE_LINE * len(t) + ROW_HEIGHT * len(x) for t, x in zip(titles, legends, strict=True))
        head_height = max(heads) + 6
        body = min(
            max(0.58 * self._cell_width, 104), 165 if row_count == 1 else 135 if row_count < 4 else 104
        )
        if any(isinstance(plot, HeadMap) or plot.equal_scales for plot in plots):
            body = max(body, min(self._cell_width - 40, 185))
        return Row(plots, titles, head_height, head_height + body)

    def _own_entries(self, plot: Plot | HeadMap) -> list[Entry]:
        return [] if self._shared else entries(plot)


def page_figure(page: Page, lettering: Lettering, *, title: str = "", simulated: bool = False) -> Figure:
    """A figure that stands by itself. With a title, it has its caption too."""
    layout = Layout(page, lettering)
    heading = lettering.wrap(title, 9.5, FIGURE_WIDTH, bold=True) if title else []
    caption = lettering.wrap(page.caption, LABEL_SIZE, FIGURE_WIDTH) if title and page.caption else []
    top = _MARGIN + 13 * len(heading) + 12 * simulated + 4 * bool(heading)
    bottom = top + layout.height(layout.rows)
    canvas = Canvas(FIGURE_WIDTH + 2 * _MARGIN, bottom + 9.5 * len(caption) + _MARGIN, lettering)
    if simulated:
        canvas.text(_MARGIN, _MARGIN + 7, SIMULATED_MARK, TITLE_SIZE, bold=True, colour=SIMULATED_COLOUR)
    for index, line in enumerate(heading):
        canvas.text(_MARGIN, _MARGIN + 12 * simulated + 9 + 13 * index, line, 9.5, bold=True)
    layout.draw(canvas, _MARGIN, top, layout.rows)
    for index, line in enumerate(caption):
        canvas.text(_MARGIN, bottom + 7 + 9.5 * index, line, LABEL_SIZE, colour=MUTED)
    return canvas.figure
