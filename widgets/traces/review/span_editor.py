"""Traces on which spans are drawn, moved and resized with the mouse."""

import math
from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent
from PySide6.QtWidgets import QWidget

from processing.display.marks import Band, Marks, Shade
from widgets.traces.view import TraceView

_GRIP_PX = 5
_LEAST_DRAG_PX = 4


@dataclass(frozen=True)
class _Drag:
    band: Band
    pressed_x: float
    fixed_s: float | None
    """The edge that stays where it is; None where the whole band moves."""
    marks: Marks
    """As they were before."""
    stream: str


class SpanEditor(TraceView):
    """It only shows a drag. The change is made by whoever hears the signal."""

    span_drawn = Signal(float, float, str)
    """Start, stop, and the stream on whose lane the drag began."""
    span_moved = Signal(float, float)
    """The new start and stop of the selected span."""
    span_opened = Signal()
    """The selected span was double-clicked."""
    selection_changed = Signal()
    label_clicked = Signal(object)
    """A `Lane`."""
    menu_requested = Signal(object, object)
    """The `Lane`, and where on the screen."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(live=False, parent=parent)
        self.setMouseTracking(True)
        self.drawing = Shade.ARTIFACT
        self.limits_s = (0.0, 0.0)
        self._drag: _Drag | None = None

    def select(self, span: int | None) -> None:
        self.selected, self._drag = span, None
        self.update()
        self.selection_changed.emit()

    def next_artifact(self, direction: int) -> Band | None:
        """The nearest after the selected one, or else from the edge of the view; with -1, backwards."""
        artifacts = [band for band in self.marks.bands if band.shade is Shade.ARTIFACT]

        def place(band: Band) -> tuple[float, float]:
            return direction * (band.start_s + band.stop_s) / 2, direction * (band.span or 0)

        first_s, last_s = self.start_s, self.frame.stop_s
        in_view = (band for band in artifacts if band.stop_s >= first_s and band.start_s <= last_s)
        edge = (first_s if direction > 0 else -last_s, -math.inf)
        here = next((place(band) for band in in_view if band.span == self.selected), edge)
        return min((band for band in artifacts if place(band) > here), key=place, default=None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.selected is not None and event.position().y() < self.frame.plot.top():
            self.span_opened.emit()
        else:
            self.mousePressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, frame = event.position(), self.frame
        if event.button() != Qt.MouseButton.LeftButton or not self.lanes or at.y() > frame.plot.bottom():
            return
        if at.x() < frame.plot.left():
            if at.y() >= frame.plot.top():
                self.label_clicked.emit(frame.labelled_lane_at(at.y()))
            return
        band, fixed_s = self._grip(at)
        self.select(band.span if band else None)
        if band is None:
            fixed_s = self._inside(frame.time_s(at.x()))
            band = Band(fixed_s, fixed_s, "", self.drawing)
        self._drag = _Drag(band, at.x(), fixed_s, self.marks, frame.lane_at(at.y()).traces[0].stream)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if drag := self._drag:
            others = [band for band in drag.marks.bands if band is not drag.band]
            self.show_marks(replace(drag.marks, bands=[*others, self._dragged(drag, event.position().x())]))
        else:
            self.setCursor(self._cursor_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._drag is None:
            return
        drag, self._drag = self._drag, None
        self.show_marks(drag.marks)
        band = self._dragged(drag, event.position().x())
        if abs(event.position().x() - drag.pressed_x) < _LEAST_DRAG_PX or band.stop_s <= band.start_s:
            return
        if band.span is None:
            self.span_drawn.emit(band.start_s, band.stop_s, drag.stream)
        else:
            self.span_moved.emit(band.start_s, band.stop_s)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.lanes and self._drag is None:
            band, _ = self._grip(QPointF(event.pos()))
            self.select(band.span if band else None)
            self.menu_requested.emit(self.frame.lane_at(event.pos().y()), event.globalPos())

    def _dragged(self, drag: _Drag, x: float) -> Band:
        band, time_s = drag.band, self.frame.time_s(x)
        if drag.fixed_s is not None:
            start_s, stop_s = sorted((drag.fixed_s, self._inside(time_s)))
            return replace(band, start_s=start_s, stop_s=stop_s)
        shift_s = time_s - self.frame.time_s(drag.pressed_x)
        shift_s = max(min(shift_s, self.limits_s[1] - band.stop_s), self.limits_s[0] - band.start_s)
        return replace(band, start_s=band.start_s + shift_s, stop_s=band.stop_s + shift_s)

    def _inside(self, time_s: float) -> float:
        return min(max(time_s, self.limits_s[0]), self.limits_s[1])

    def _grip(self, at: QPointF) -> tuple[Band | None, float | None]:
        """The shortest span under the mouse, and its far edge if the mouse is on the other."""
        frame = self.frame
        in_strip = at.y() < frame.plot.top()
        editable = (band for band in self.marks.bands if band.span is not None)
        for band in sorted(editable, key=lambda band: band.stop_s - band.start_s):
            left, right = frame.x(band.start_s), frame.x(band.stop_s)
            if not left - _GRIP_PX <= at.x() <= right + _GRIP_PX:
                continue
            # A block is taken by its name alone, so that artifacts can be drawn inside it.
            on_lanes = any(top <= at.y() <= bottom for top, bottom in frame.heights(band.stream))
            if in_strip or (on_lanes and band.shade is Shade.ARTIFACT):
                grip = min(_GRIP_PX, (right - left) / 3)
                if at.x() < left + grip:
                    return band, band.stop_s
                return band, band.start_s if at.x() > right - grip else None
        return None, None

    def _cursor_at(self, at: QPointF) -> Qt.CursorShape:
        if not self.lanes:
            return Qt.CursorShape.ArrowCursor
        if at.x() < self.frame.plot.left():
            clickable = self.frame.lane_at(at.y()).channel is not None
            return Qt.CursorShape.PointingHandCursor if clickable else Qt.CursorShape.ArrowCursor
        band, fixed_s = self._grip(at)
        if band is None:
            return Qt.CursorShape.CrossCursor
        return Qt.CursorShape.OpenHandCursor if fixed_s is None else Qt.CursorShape.SizeHorCursor
