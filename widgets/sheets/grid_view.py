"""A `Grid` as a table that can be copied from."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QFrame, QTableWidget, QTableWidgetItem, QWidget

from processing.sheet import Grid, Number, spreadsheet_text
from widgets import theme

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class GridView(QTableWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.shown = Grid("", (), ())
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def show_grid(self, grid: Grid) -> None:
        self.shown = grid
        self.setColumnCount(len(grid.header))
        self.setRowCount(len(grid.rows))
        for column, (title, *cells) in enumerate(zip(grid.header, *grid.rows, strict=True)):
            side = _RIGHT if any(isinstance(cell, Number) for cell in cells) else _LEFT
            self.setHorizontalHeaderItem(column, _item(title, side))
            for row, cell in enumerate(cells):
                self.setItem(row, column, _item(str(cell), side))
        self.resizeColumnsToContents()
        for column in range(self.columnCount()):
            self.setColumnWidth(column, self.columnWidth(column) + 4)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.rowCount():
            self.show_grid(self.shown)  # Dry and wet have other shades in the dark.

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QGuiApplication.clipboard().setText(self._selected_text())
        else:
            super().keyPressEvent(event)

    def _selected_text(self) -> str:
        rows = sorted({index.row() for index in self.selectedIndexes()})
        columns = sorted({index.column() for index in self.selectedIndexes()})
        cells = [[self.shown.rows[row][column] for column in columns] for row in rows]
        return "\n".join("\t".join(map(_copied, row)) for row in cells)


def _copied(cell: str | Number) -> str:
    return str(cell) if isinstance(cell, Number) else spreadsheet_text(" ".join(cell.split()))


def _item(text: str, side: Qt.AlignmentFlag) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    item.setTextAlignment(side)
    if text.casefold() in ("dry", "wet"):
        item.setForeground(theme.colour(text.casefold()))
    return item
