"""A `Page` of plots, which scrolls when there are many."""

from typing import Any

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from processing.sheet import HeadMap, Page
from widgets.sheets.head_map_view import HeadMapView
from widgets.sheets.plot_view import PlotView

LEAST_PLOT_HEIGHT_PX = 170
SCROLLED_PLOT_HEIGHT_PX = 240  # A page that scrolls anyway gains nothing by flat plots.
LEAST_HEAD_HEIGHT_PX = 340
# Making a plot takes milliseconds, so a page of dozens is filled a few at a time.
PLOTS_AT_ONCE = 6


class PageView(QScrollArea):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.page: Page | None = None
        self.views: list[Any] = []
        self._drawn = 0
        self._later = QTimer(self, singleShot=True, interval=0)
        self._later.timeout.connect(self._draw_some)
        content = QWidget()
        self._grid = QGridLayout(content)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(2)
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)

    def show_page(self, page: Page | None) -> None:
        """Views are kept while the layout is the same, so that plots can follow a slider."""
        if _layout_of(page) != _layout_of(self.page):
            self._clear()
        self.page, self._drawn = page, 0
        self._draw_some()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.page:
            self._drawn = 0
            self._later.start()

    def _draw_some(self) -> None:
        if self.page is None:
            return
        for plot in self.page.plots[self._drawn : self._drawn + PLOTS_AT_ONCE]:
            if self._drawn == len(self.views):
                self._add_view(self.page, isinstance(plot, HeadMap))
            self.views[self._drawn].show_plot(plot)
            self._drawn += 1
        if self._drawn < len(self.page.plots):
            self._later.start()

    def _add_view(self, page: Page, is_head: bool) -> None:
        view = HeadMapView() if is_head else PlotView()
        plot_px = SCROLLED_PLOT_HEIGHT_PX if len(page.plots) > 2 * page.columns else LEAST_PLOT_HEIGHT_PX
        view.setMinimumHeight(LEAST_HEAD_HEIGHT_PX if is_head else plot_px)
        view.setSizePolicy(view.sizePolicy().Policy.Ignored, view.sizePolicy().Policy.Ignored)
        self._grid.addWidget(view, *divmod(len(self.views), page.columns))
        self.views.append(view)

    def _clear(self) -> None:
        for view in self.views:
            self._grid.removeWidget(view)
            view.hide()
            view.deleteLater()
        self.views = []


def _layout_of(page: Page | None) -> Any:
    return page and (page.columns, [type(plot) for plot in page.plots])
