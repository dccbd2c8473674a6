"""A gauge for each electrode, and the same on a head. Shape tells the state as well as colour."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from processing.channels.sites import short_label
from processing.contact.gauges import Gauge
from processing.contact.limits import Grade, format_ohm
from processing.status import CMF
from widgets import theme
from widgets.head import Head, draw_fitted

ROW_PX = 19
LEAST_COLUMN_PX = 245
DECADES_EACH_WAY = 1.5
MIDDLE_INDEX = 30.0  # A DSI-24's carriers are tens of microvolts on a head.
OLD_OPACITY = 0.45
LEGEND = "●  good     ◆  fair     ■  poor     ◌  not measured     ↓ ↑  trend     faded: an old value"
_CENTRED = Qt.AlignmentFlag.AlignVCenter
_TRENDS = {-1: "↓", 0: "", 1: "↑"}


class ContactHead(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._gauges: Sequence[Gauge] = ()
        self.setMinimumHeight(170)

    def show_gauges(self, gauges: Sequence[Gauge]) -> None:
        before = [(g.reading.label, g.grade, g.old) for g in self._gauges]
        self._gauges = gauges
        if before != [(g.reading.label, g.grade, g.old) for g in gauges]:
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        labels = [gauge.reading.label for gauge in self._gauges]
        # The common-mode follower sits at Pz.
        head = Head(QRectF(self.rect()), ["Pz" if x == CMF else x.partition(" ")[0] for x in labels])
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            head.draw_outline(painter)
            for index, gauge in enumerate(self._gauges):
                _draw_shape(painter, head.box(index), gauge)
                filled = gauge.grade in (Grade.GOOD, Grade.FAIR, Grade.POOR) and not gauge.old
                painter.setPen(theme.background() if filled else theme.foreground())
                draw_fitted(painter, head.box(index), short_label(labels[index]), head.marker_radius * 0.8)


class GaugeList(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.gauges: Sequence[Gauge] = ()

    def show_gauges(self, gauges: Sequence[Gauge]) -> None:
        before = [(g.reading.label, g.text, g.grade, g.trend, g.old) for g in self.gauges]
        self.gauges = gauges
        if before != [(g.reading.label, g.text, g.grade, g.trend, g.old) for g in gauges]:
            self._fit_height()
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_height()

    def paintEvent(self, event: QPaintEvent) -> None:
        columns, rows = self._shape()
        width = self.width() / columns
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, gauge in enumerate(self.gauges):
                column, row = divmod(index, rows)
                box = QRectF(column * width + 4, (row + 1) * ROW_PX, width - 12, ROW_PX)
                if row == 0:
                    _draw_scale(painter, _track(box).translated(0, -ROW_PX), gauge)
                _draw_gauge(painter, box, gauge)

    def _shape(self) -> tuple[int, int]:
        columns = max(1, self.width() // LEAST_COLUMN_PX)
        return columns, max(1, math.ceil(len(self.gauges) / columns))

    def _fit_height(self) -> None:
        self.setFixedHeight((self._shape()[1] + 1) * ROW_PX)


def _draw_gauge(painter: QPainter, box: QRectF, gauge: Gauge) -> None:
    _draw_shape(painter, QRectF(box.left(), box.center().y() - 6, 12, 12), gauge)
    painter.setPen(theme.foreground())
    name = painter.fontMetrics().elidedText(gauge.reading.label, Qt.TextElideMode.ElideRight, 44)
    painter.drawText(box.adjusted(18, 0, 0, 0), _CENTRED, name)
    value = gauge.reading.value
    painter.setPen(theme.muted() if value is None or gauge.old else theme.foreground())
    if value is None:
        painter.drawText(box.adjusted(64, 0, 0, 0), _CENTRED, gauge.text)
        return
    painter.drawText(box.adjusted(0, 0, -12, 0), _CENTRED | Qt.AlignmentFlag.AlignRight, gauge.text)
    painter.drawText(box, _CENTRED | Qt.AlignmentFlag.AlignRight, _TRENDS[gauge.trend])
    track = _track(box)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.faded(theme.line(), 0.55))
    painter.drawRoundedRect(track, 3, 3)
    painter.setBrush(_shade(gauge))
    painter.drawRoundedRect(
        QRectF(track.topLeft(), QPointF(_place(track, value, gauge), track.bottom())), 3, 3
    )
    if gauge.grade is not Grade.RELATIVE:
        painter.setPen(QPen(theme.foreground(), 1.5))
        painter.drawLine(track.center() - QPointF(0, 7), track.center() + QPointF(0, 7))


def _draw_scale(painter: QPainter, track: QRectF, gauge: Gauge) -> None:
    if gauge.reading.value is None:
        return
    painter.setPen(theme.muted())
    for value in (_middle(gauge) * factor for factor in (0.1, 1, 10)):
        text = f"{value:g}" if gauge.grade is Grade.RELATIVE else format_ohm(value).replace(" ", "")[:-1]
        draw_fitted(painter, QRectF(_place(track, value, gauge) - 20, track.top(), 40, 14), text, 10)


def _track(box: QRectF) -> QRectF:
    return QRectF(box.left() + 64, box.center().y() - 4, box.width() - 64 - 76, 8)


def _middle(gauge: Gauge) -> float:
    return MIDDLE_INDEX if gauge.grade is Grade.RELATIVE else gauge.limit_ohm


def _place(track: QRectF, value: float, gauge: Gauge) -> float:
    decades = math.log10(max(value, 1e-9) / _middle(gauge))
    return track.left() + track.width() * min(1, max(0.04, 0.5 + decades / (2 * DECADES_EACH_WAY)))


def _shade(gauge: Gauge) -> QColor:
    return theme.faded(theme.state_colour(gauge.grade), OLD_OPACITY if gauge.old else 1)


def _draw_shape(painter: QPainter, box: QRectF, gauge: Gauge) -> None:
    path = QPainterPath()
    if gauge.grade is Grade.POOR:
        path.addRect(box.adjusted(1, 1, -1, -1))
    elif gauge.grade is Grade.FAIR:
        reach = box.width() * 0.62
        path.addPolygon([box.center() + QPointF(*to) * reach for to in ((0, -1), (1, 0), (0, 1), (-1, 0))])
        path.closeSubpath()
    else:
        path.addEllipse(box)
    painter.fillPath(path, theme.background())
    if gauge.grade in (Grade.UNMEASURED, Grade.RELATIVE):
        dashes = Qt.PenStyle.DotLine if gauge.grade is Grade.UNMEASURED else Qt.PenStyle.SolidLine
        painter.strokePath(path, QPen(theme.muted(), 1.2, dashes))
    else:
        painter.fillPath(path, _shade(gauge))
