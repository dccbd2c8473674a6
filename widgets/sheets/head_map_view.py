"""A figure for each electrode, as colour and number on the head."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from processing.channels.sites import short_label
from processing.sheet import NO_VALUE, Axis, HeadMap
from widgets import theme
from widgets.head import Head, draw_fitted
from widgets.sheets.plot_view import SEQUENTIAL, colour_limits

_TEXT_PX = 24


class HeadMapView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._map = HeadMap("", {}, Axis(""))

    def show_plot(self, head_map: HeadMap) -> None:
        self._map = head_map
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), theme.background())
            head = Head(QRectF(self.rect()).adjusted(4, _TEXT_PX, -4, -_TEXT_PX), list(self._map.values))
            head.draw_outline(painter)
            for index, ((label, value), shade) in enumerate(
                zip(self._map.values.items(), self._shades(), strict=True)
            ):
                painter.setPen(QPen(theme.muted(), 1, Qt.PenStyle.NoPen if shade else Qt.PenStyle.DashLine))
                painter.setBrush(shade or theme.background())
                painter.drawEllipse(head.box(index))
                painter.setPen(
                    QColor("black" if shade.lightness() > 130 else "white") if shade else theme.muted()
                )
                number = _rounded(value) if shade and value is not None else NO_VALUE
                draw_fitted(
                    painter, head.box(index).adjusted(2, 2, -2, -2), f"{short_label(label)}\n{number}"
                )
            self._draw_titles(painter)

    def _draw_titles(self, painter: QPainter) -> None:
        painter.setPen(theme.muted())
        draw_fitted(
            painter, QRectF(0, self.height() - _TEXT_PX, self.width(), _TEXT_PX), self._map.scale.title
        )
        font = painter.font()
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(theme.foreground())
        draw_fitted(painter, QRectF(0, 0, self.width(), _TEXT_PX), self._map.title)

    def _shades(self) -> list[QColor | None]:
        values = np.array(list(self._map.values.values()), float)
        if not np.isfinite(values).any():
            return [None] * len(values)
        low, high = colour_limits(values, self._map.scale)
        if self._map.scale.log and low > 0:
            values, low, high = np.log(np.maximum(values, low)), np.log(low), np.log(high)
        shares = (values - low) / (high - low)
        return [SEQUENTIAL.map(share, "qcolor") if np.isfinite(share) else None for share in shares]


def _rounded(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}" if abs(value) >= 1 else f"{value:.2f}"
