"""One pair's running averages, with r and the trials kept.

It is painted directly. A pyqtgraph plot takes several frames' time to refill, which would jolt the traces and
any stimulus on the screen at each trial.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from processing.sheet import Number, Role
from processing.stream import Samples
from widgets import theme
from widgets.traces.frame import round_down, small_font

if TYPE_CHECKING:
    from processing.analyses.erp.results import ErpPair

_LEFT_PX, _RIGHT_PX = 48, 8
_TICK_SPACING_PX = 90
_MIDDLE = Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | _MIDDLE


class ErpPlot(QWidget):
    def __init__(self, pair: "ErpPair") -> None:
        super().__init__()
        self.setMinimumHeight(100)
        self.setMaximumHeight(340)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.show_pair(pair, 1.0)

    def show_pair(self, pair: "ErpPair", reach_uv: float) -> None:
        """The y axis runs this far to either side of zero."""
        self.pair, self._reach_uv = pair, reach_uv
        sides = {role: erp for role, erp in pair.sides.items() if role is not Role.CONTROL}
        self.counts = {
            role: f"{role} {erp.epochs_kept} of {erp.epochs_total} kept" for role, erp in sides.items()
        }
        self.averages = {role: erp.average_uv for role, erp in sides.items() if erp.average_uv is not None}
        self.setAccessibleName(f"{pair.name}: r = {Number(pair.r)}, {', '.join(self.counts.values())}")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        line_px = self.fontMetrics().height()
        box = QRectF(self.rect()).adjusted(_LEFT_PX, 2.7 * line_px, -_RIGHT_PX, -1.4 * line_px)
        with QPainter(self) as painter:
            self._paint_heading(painter, line_px)
            if len(self.pair.times_s) > 1 and self.averages:
                self._paint_axes(painter, box, line_px)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                xs = self._x(box, 1000 * self.pair.times_s).tolist()
                for role, average_uv in reversed(self.averages.items()):  # Dry lies over wet.
                    ys = box.center().y() - average_uv * box.height() / 2 / self._reach_uv
                    painter.setPen(QPen(theme.colour(role), 1.3))
                    painter.drawPolyline(QPolygonF(list(map(QPointF, xs, ys.tolist()))))

    def _x(self, box: QRectF, times_ms: Samples) -> Samples:
        return np.interp(times_ms, 1000 * self.pair.times_s[[0, -1]], (box.left(), box.right()))

    def _paint_heading(self, painter: QPainter, line_px: int) -> None:
        font, r = self.font(), f"r = {Number(self.pair.r)}" if len(self.counts) > 1 else ""
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(theme.foreground())
        row, metrics = QRectF(0, 0, self.width() - _RIGHT_PX, 1.3 * line_px), painter.fontMetrics()
        room = int(row.width()) - metrics.horizontalAdvance(r) - 12
        painter.drawText(row, _MIDDLE, metrics.elidedText(self.pair.name, Qt.TextElideMode.ElideRight, room))
        painter.drawText(row, _RIGHT, r)
        painter.setFont(small_font(self))
        row = QRectF(0, row.bottom(), row.width(), line_px)
        for (role, text), side in zip(self.counts.items(), (_MIDDLE, _RIGHT), strict=False):
            painter.setPen(theme.colour(role))
            painter.drawText(row, side, text)

    def _paint_axes(self, painter: QPainter, box: QRectF, line_px: int) -> None:
        first_ms, last_ms = (1000 * self.pair.times_s[[0, -1]]).tolist()
        step_ms = round_down((last_ms - first_ms) * min(_TICK_SPACING_PX / box.width(), 0.5))
        step_ms *= 2 if step_ms * box.width() / (last_ms - first_ms) < _TICK_SPACING_PX / 2 else 1
        ticks_ms = step_ms * np.arange(math.ceil(first_ms / step_ms), math.floor(last_ms / step_ms) + 1)
        faint, tick_uv = theme.faded(theme.foreground(), 0.08), round_down(self._reach_uv)
        for time_ms, x in zip(ticks_ms.tolist(), self._x(box, ticks_ms).tolist(), strict=True):
            painter.setPen(faint if time_ms else theme.line())
            painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
            painter.setPen(theme.muted())
            label = QRectF(min(x, self.width() - 14) - 40, box.bottom() + 2, 80, line_px)
            painter.drawText(label, Qt.AlignmentFlag.AlignCenter, _signed(time_ms))
        painter.drawText(QRectF(0, box.bottom() + 2, _LEFT_PX, line_px), _MIDDLE, "ms")
        for value_uv in (-tick_uv, 0, tick_uv):
            y = box.center().y() - value_uv * box.height() / 2 / self._reach_uv
            painter.setPen(faint if value_uv else theme.line())
            painter.drawLine(QLineF(box.left(), y, box.right(), y))
            painter.setPen(theme.muted())
            painter.drawText(
                QRectF(0, y - line_px / 2, _LEFT_PX - 4, line_px), _RIGHT, f"{_signed(value_uv)} µV"
            )


def _signed(value: float) -> str:
    return f"{value:zg}".replace("-", "−")
