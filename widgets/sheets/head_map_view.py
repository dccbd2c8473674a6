"""A figure for each electrode, as colour and number on the head."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from processing.channels.sites import short_label
from processing.sheet import NO_VALUE, Axis, HeadMap
from widgets import theme
from widgets.head import Head, draw_fitted
from widgets.sheets.pens import VIRIDIS, colour_limits

_TEXT_PX = 24
_BAR_PX = 110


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
            self._draw_scale(painter)
            self._draw_title(painter)

    @property
    def scale_ends(self) -> tuple[str, str] | None:
        """What the darkest and the lightest colour stand for."""
        if not np.isfinite(self._values()).any():
            return None
        low, high = colour_limits(self._values(), self._map.scale)
        unit = self._map.scale.title
        is_name = unit == self._map.title.rsplit(", ", 1)[0]  # Of a figure that has no unit.
        return _rounded(low), _rounded(high) if is_name else f"{_rounded(high)} {unit}"

    def _draw_scale(self, painter: QPainter) -> None:
        if not (ends := self.scale_ends):
            return
        side, top = (self.width() - _BAR_PX) / 2, self.height() - _TEXT_PX
        colours = QLinearGradient(side, 0, side + _BAR_PX, 0)
        colours.setStops(VIRIDIS.getGradient().stops())
        painter.fillRect(QRectF(side, top + _TEXT_PX / 2 - 4, _BAR_PX, 8), colours)
        painter.setPen(theme.muted())
        align = Qt.AlignmentFlag
        painter.drawText(QRectF(0, top, side - 6, _TEXT_PX), align.AlignVCenter | align.AlignRight, ends[0])
        painter.drawText(QRectF(side + _BAR_PX + 6, top, side, _TEXT_PX), align.AlignVCenter, ends[1])

    def _draw_title(self, painter: QPainter) -> None:
        font = painter.font()
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(theme.foreground())
        draw_fitted(painter, QRectF(0, 0, self.width(), _TEXT_PX), self._map.title)

    def _values(self) -> np.ndarray:
        return np.array(list(self._map.values.values()), float)

    def _shades(self) -> list[QColor | None]:
        values = self._values()
        if not np.isfinite(values).any():
            return [None] * len(values)
        low, high = colour_limits(values, self._map.scale)
        if self._map.scale.log and low > 0:
            values, low, high = np.log(np.maximum(values, low)), np.log(low), np.log(high)
        shares = (values - low) / (high - low)
        return [VIRIDIS.map(share, "qcolor") if np.isfinite(share) else None for share in shares]


def _rounded(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}" if abs(value) >= 1 else f"{value:.2f}"
