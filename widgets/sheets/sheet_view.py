"""A whole `Sheet`: plots above, the finding and the numbers below."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QPlainTextEdit,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from processing.sheet import Page, Sheet
from widgets import theme
from widgets.sheets.grid_view import GridView
from widgets.sheets.page_view import PageView

_WARNING = "⚠"


class SheetView(QStackedWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.sheet: Sheet | None = None
        self.message = theme.plain_label(style="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(40)
        self.page_tabs, self.pages = _tab_bar(), PageView()
        self.number_tabs, self.numbers = _tab_bar(), GridView()
        self.caption = theme.plain_label(style="muted", wrap=True)
        self._badge = theme.plain_label("SIMULATED", "badge")
        self._finding = theme.plain_label(wrap=True)
        self._finding.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._warning = theme.plain_label(style="warning")
        self._warning.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._prose = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self._prose.setFrameShape(QFrame.Shape.NoFrame)
        self._texts: dict[str, str] = {}
        self._figure = self._make_figure()
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._splitter.addWidget(self._figure)
        self._splitter.addWidget(self._make_numbers())
        self._splitter.setStretchFactor(0, 1)
        self._splitter.setSizes([420, 190])
        self.addWidget(self.message)
        self.addWidget(self._splitter)
        self.page_tabs.currentChanged.connect(self._show_page)
        self.number_tabs.currentChanged.connect(self._show_numbers)

    @property
    def current_page(self) -> Page | None:
        return self.sheet.pages[self.page_tabs.currentIndex()] if self.sheet and self.sheet.pages else None

    def show_message(self, text: str) -> None:
        self.sheet = None
        self.message.setText(text)
        self.setCurrentWidget(self.message)

    def rewind(self) -> None:
        """The next sheet opens at its main figure and its headline numbers."""
        for bar in (self.page_tabs, self.number_tabs):
            _set_tabs(bar, ())

    def show_sheet(self, sheet: Sheet) -> None:
        self.sheet = sheet
        count = len(sheet.warnings)
        bullets = "\n".join(f"• {warning}" for warning in sheet.warnings)
        texts = {f"{_WARNING} {count} warning{'s' * (count > 1)}": bullets, "Method": sheet.methods}
        self._texts = {title: text for title, text in texts.items() if text}
        _set_tabs(self.page_tabs, [page.title for page in sheet.pages])
        _set_tabs(self.number_tabs, [*(grid.title or "Numbers" for grid in sheet.grids), *self._texts])
        self._badge.setVisible(sheet.simulated)
        self._finding.setText(sheet.finding)
        self._finding.setVisible(bool(sheet.finding))
        self._warning.setText(f"{_WARNING} {sheet.warnings[0]}" if count else "")
        self._warning.setToolTip(theme.plain_tip("\n".join(sheet.warnings[:8])))
        self._warning.setVisible(bool(count))
        self._figure.setVisible(bool(sheet.pages))
        self._show_page()
        self._show_numbers()
        self.setCurrentWidget(self._splitter)

    def _show_page(self) -> None:
        page = self.current_page
        self.pages.show_page(page)
        self.caption.setText(page.caption if page else "")
        self.caption.setVisible(bool(self.caption.text()))

    def _show_numbers(self) -> None:
        index, grids = self.number_tabs.currentIndex(), self.sheet.grids if self.sheet else ()
        is_grid = 0 <= index < len(grids)
        self.numbers.setVisible(is_grid)
        self._prose.setVisible(not is_grid)
        if is_grid:
            self.numbers.show_grid(grids[index])
        else:
            self._prose.setPlainText(self._texts.get(self.number_tabs.tabText(index), ""))

    def _make_figure(self) -> QWidget:
        figure = QWidget()
        layout = _column(figure)
        layout.addWidget(self.page_tabs)
        layout.addWidget(self.pages, 1)
        layout.addWidget(self.caption)
        return figure

    def _make_numbers(self) -> QWidget:
        numbers = QWidget()
        layout = _column(numbers)
        layout.addWidget(self._finding)
        layout.addWidget(self._warning)
        header = QHBoxLayout()
        header.addWidget(self.number_tabs, 1)
        header.addWidget(self._badge, alignment=Qt.AlignmentFlag.AlignVCenter)
        layout.addLayout(header)
        layout.addWidget(self.numbers, 1)
        layout.addWidget(self._prose, 1)
        return numbers


def _column(parent: QWidget) -> QVBoxLayout:
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    return layout


def _tab_bar() -> QTabBar:
    bar = QTabBar()
    bar.setExpanding(False)
    bar.setElideMode(Qt.TextElideMode.ElideNone)
    return bar


def _set_tabs(bar: QTabBar, titles: Sequence[str]) -> None:
    """Stays on the tab of the same title, if there still is one, though a count in it may change."""
    shown = [title.replace("&", "&&") for title in titles]
    if shown == [bar.tabText(index) for index in range(bar.count())]:
        return
    current, names = _name(bar.tabText(bar.currentIndex())), [_name(title) for title in shown]
    bar.blockSignals(True)
    while bar.count():
        bar.removeTab(0)
    for title in shown:
        bar.addTab(title)
    bar.setCurrentIndex(names.index(current) if current in names else 0)
    bar.blockSignals(False)


def _name(title: str) -> str:
    return _WARNING if title.startswith(_WARNING) else title
