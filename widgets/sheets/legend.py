"""A plot's legend, in rows above the axes, where it hides no data and cannot be taken for any."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from processing.sheet import Curve, Role
from widgets import theme
from widgets.sheets.pens import bar_colour, line_pen, marker

_SAMPLE_PX, _SPACE_PX, _BETWEEN_PX = 18, 4, 14
_INDENT_PX = 22  # Clear of a long title on the y axis.


class Legend(pg.GraphicsWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: list[tuple[QRectF, Curve]] = []
        self._curves: list[Curve] = []

    def show_curves(self, curves: Sequence[Curve]) -> None:
        labelled = {(curve.label, curve.role, curve.series): curve for curve in curves if curve.label}
        self._curves = sorted(labelled.values(), key=lambda curve: curve.role is not Role.DRY)
        self._arrange()

    def resizeEvent(self, event: Any) -> None:
        self._arrange()

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setFont(self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for box, curve in self.entries:
            _paint_sample(painter, QPointF(box.left() + _SAMPLE_PX / 2, box.center().y()), curve)
            painter.setPen(theme.foreground())
            words = box.adjusted(_SAMPLE_PX + _SPACE_PX, 0, _BETWEEN_PX, 0)
            painter.drawText(words, Qt.TextFlag.TextSingleLine, curve.label)

    def _arrange(self) -> None:
        metrics, room = QFontMetrics(self.font()), self.size().width()
        x, y, self.entries = _INDENT_PX, 0, []
        for curve in self._curves:
            needed = _SAMPLE_PX + _SPACE_PX + metrics.horizontalAdvance(curve.label)
            if self.entries and x + needed > room:
                x, y = _INDENT_PX, y + metrics.height()
            self.entries.append((QRectF(x, y, needed, metrics.height()), curve))
            x += needed + _BETWEEN_PX
        height = y + metrics.height() + 3 if self.entries else 0
        self.setMinimumHeight(height)
        self.setMaximumHeight(height)
        self.update()


def _paint_sample(painter: QPainter, middle: QPointF, curve: Curve) -> None:
    painter.save()
    painter.translate(middle)
    if curve.style == "bars":
        painter.fillRect(QRectF(-7, -4, 14, 8), bar_colour(curve))
    elif curve.style == "points":
        drawSymbol(painter, **marker(curve))
    else:
        painter.setPen(line_pen(curve))
        painter.drawLine(QPointF(-_SAMPLE_PX / 2, 0), QPointF(_SAMPLE_PX / 2, 0))
    painter.restore()
