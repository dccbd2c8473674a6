"""The whole session in one strip: how large its signals are, its spans and events, and what is in view."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap, QPolygonF
from PySide6.QtWidgets import QWidget

from processing.display.marks import Marks, Shade
from processing.display.stored import Activity
from widgets import theme
from widgets.theme import faded
from widgets.traces.frame import clock_text, round_times_s, small_font
from widgets.traces.overlays import shade_colour

_BLOCKS_PX, _EVENTS_PX, _AXIS_PX = 14, 3, 15
_ACTIVITY_TOP_PX = _BLOCKS_PX + _EVENTS_PX + 2


class OverviewStrip(QWidget):
    centred = Signal(float)
    """The time that the user wants in the middle of the view."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setFixedHeight(68)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Overview of the session")
        self.setToolTip("The whole session. Click or drag to move through it.")
        self._limits_s, self._view_s = (0.0, 1.0), (0.0, 1.0)
        self._activities: Sequence[Activity] = ()
        self._marks = Marks()
        self._backdrop: QPixmap | None = None

    def show_session(
        self, limits_s: tuple[float, float], activities: Sequence[Activity], marks: Marks
    ) -> None:
        self._limits_s, self._activities, self._marks, self._backdrop = limits_s, activities, marks, None
        self.update()

    def show_view(self, start_s: float, stop_s: float) -> None:
        self._view_s = (start_s, stop_s)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        first_s, last_s = self._limits_s
        self.centred.emit(first_s + (last_s - first_s) * event.position().x() / self.width())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._backdrop = None
        super().changeEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        size = self.size() * self.devicePixelRatioF()
        if self._backdrop is None or self._backdrop.size() != size:
            self._backdrop = QPixmap(size)
            self._backdrop.setDevicePixelRatio(self.devicePixelRatioF())
            self._backdrop.fill(theme.background())
            with QPainter(self._backdrop) as painter:
                self._paint_session(painter)
        left, right = (min(max(self._x(time_s), 1), self.width() - 1) for time_s in self._view_s)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.foreground())
            painter.setBrush(faded(theme.foreground(), 0.08))
            painter.drawRoundedRect(QRectF(left, 0.5, max(right - left, 3), self.height() - _AXIS_PX), 2, 2)

    def _x(self, time_s: float) -> float:
        first_s, last_s = self._limits_s
        return (time_s - first_s) * self.width() / (last_s - first_s)

    def _paint_session(self, painter: QPainter) -> None:
        painter.setFont(small_font(self))
        floor = self.height() - _AXIS_PX
        roles = list(dict.fromkeys(activity.role for activity in self._activities))
        for activity in self._activities:
            height = (floor - _ACTIVITY_TOP_PX) / len(roles)
            self._paint_activity(
                painter, activity, _ACTIVITY_TOP_PX + height * (roles.index(activity.role) + 1), height
            )
        self._paint_bands(painter, floor)
        first_s, last_s = self._limits_s
        edges_s = np.linspace(first_s, last_s, self.width() + 1)
        counts = sum(np.diff(moments.times_s.searchsorted(edges_s)) for moments in self._marks.moments)
        colour = faded(theme.foreground(), 0.4)
        for x in np.flatnonzero(counts).tolist():
            painter.fillRect(x, _BLOCKS_PX + 1, 1, _EVENTS_PX, colour)
        painter.setPen(theme.muted())
        for time_s in round_times_s(first_s, last_s - first_s, self.width()).tolist():
            box = QRect(round(self._x(time_s)), self.height() - _AXIS_PX + 1, 70, _AXIS_PX - 1)
            painter.fillRect(box.x(), box.y(), 1, 5, theme.muted())
            if box.x() + painter.fontMetrics().horizontalAdvance(clock_text(time_s)) + 3 < self.width():
                painter.drawText(box.adjusted(3, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, clock_text(time_s))

    def _paint_activity(self, painter: QPainter, activity: Activity, floor: float, height: float) -> None:
        xs = np.linspace(self._x(activity.start_s), self._x(activity.stop_s), len(activity.levels))
        ys = floor - activity.levels * height
        outline = [QPointF(xs[0], floor), *map(QPointF, xs.tolist(), ys.tolist()), QPointF(xs[-1], floor)]
        painter.save()
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(faded(theme.colour(activity.role), 0.7))
        painter.drawPolygon(QPolygonF(outline))
        painter.restore()

    def _paint_bands(self, painter: QPainter, floor: int) -> None:
        painter.setPen(theme.foreground())
        places = ((round(self._x(b.start_s)), round(self._x(b.stop_s)), b.shade) for b in self._marks.bands)
        for (left, right, shade), band in dict(zip(places, self._marks.bands, strict=True)).items():
            width, colour = max(right - left - 1, 1), shade_colour(shade)
            if shade is not Shade.BLOCK:
                painter.fillRect(left, _ACTIVITY_TOP_PX, width, floor - _ACTIVITY_TOP_PX, faded(colour, 0.45))
                continue
            box = QRectF(left, 1, width, _BLOCKS_PX - 1)
            painter.fillRect(box, faded(colour, 0.28))
            if width > 30:
                text = painter.fontMetrics().elidedText(
                    band.label, Qt.TextElideMode.ElideRight, int(width) - 4
                )
                painter.drawText(box.adjusted(3, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
