"""The traces themselves."""

import math
from collections.abc import Mapping, Sequence

from PySide6.QtCore import QEvent, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QFontMetrics, QHelpEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from processing.display.envelope import Feed
from processing.display.lanes import Lane
from processing.display.marks import Marks
from processing.errors import WetDryError
from widgets import theme
from widgets.traces import margins, overlays
from widgets.traces.frame import Frame, small_font
from widgets.traces.picture import INKS, Layout, Picture

_STRIP_PX = overlays.STRIP_ROWS * overlays.STRIP_ROW_PX
_TOP_PX, _RIGHT_PX, _BOTTOM_PX = _STRIP_PX + 2, 34, 22
_LABEL_WIDTHS_PX = (28, 130)
_WHEEL_NOTCH = 120
_MOST_NAMES = 8


class TraceView(QWidget):
    scrolled = Signal(float)
    """By a share of the view's width."""
    zoomed = Signal(int, float)
    """By steps (more is longer), around a time."""
    gain_stepped = Signal(int)

    def __init__(self, *, live: bool, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(320, 160)
        self.setAccessibleName("Traces")
        self.lanes: Sequence[Lane] = ()
        self.marks = Marks()
        self.selected: int | None = None
        self.start_s, self.span_s, self.lane_uv = 0.0, 10.0, 100.0
        self._live = live
        self._feeds: Mapping[str, Feed] = {}
        self._picture: Picture | None = None
        self._changed_from_s = math.inf
        self._message = ("", "")
        self._label_px = _LABEL_WIDTHS_PX[0]
        self._wheel_turn = 0

    @property
    def frame(self) -> Frame:
        left = margins.GROUP_WIDTH_PX + self._label_px + margins.LABEL_GAP_PX
        plot = self.rect().adjusted(left, _TOP_PX, -_RIGHT_PX, -_BOTTOM_PX)
        return Frame(plot, self.lanes, self.start_s, self.span_s, self.lane_uv)

    @property
    def message(self) -> str:
        """What is shown in place of traces."""
        return "" if self.lanes else " ".join(self._message)

    def show_message(self, heading: str, advice: str = "") -> None:
        self._message = (heading, advice)
        self.show_traces((), {})

    def show_traces(self, lanes: Sequence[Lane], feeds: Mapping[str, Feed]) -> None:
        self.lanes, self._feeds, self._picture = lanes, feeds, None
        metrics = QFontMetrics(small_font(self))
        widest = max((metrics.horizontalAdvance(lane.label) for lane in lanes), default=0)
        self._label_px = min(max(widest + 2, _LABEL_WIDTHS_PX[0]), _LABEL_WIDTHS_PX[1])
        self.update()

    def show_marks(self, marks: Marks) -> None:
        self.marks = marks
        self.update(self._moving_part())

    def set_scales(self, span_s: float, lane_uv: float) -> None:
        if (span_s, lane_uv) != (self.span_s, self.lane_uv):
            self.span_s, self.lane_uv = span_s, lane_uv
            self.update()

    def scroll_to(self, start_s: float, changed_from_s: float = math.inf) -> None:
        """`changed_from_s` is the earliest time at which the feeds now differ from what they gave before."""
        self.start_s, self._changed_from_s = start_s, min(changed_from_s, self._changed_from_s)
        self.update(self._moving_part() if self._live else self.rect())

    def paintEvent(self, event: QPaintEvent) -> None:
        picture, frame = self._current_picture(), self.frame
        with QPainter(self) as painter:
            if picture is None:
                self._paint_message(painter)
                return
            painter.setFont(small_font(self))
            moving = self._moving_part()
            if moving.contains(event.rect()):
                painter.fillRect(moving.adjusted(0, 0, 0, 1 - frame.plot.height()), theme.background())
            else:
                self._paint_margins(painter, frame)
            painter.setClipRect(moving)
            picture.paint(painter, frame.plot.left(), frame.plot.top())
            if not self._live:  # A still grid is of little use over moving traces, and costs each frame.
                margins.paint_grid(painter, frame)
                overlays.veil_bad_lanes(painter, frame)
            overlays.paint_marks(painter, frame, self.marks, self.selected)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), theme.plain_tip(self.describe(event.pos())), self)
            return True
        return super().event(event)

    def describe(self, at: QPoint) -> str:
        """In full, the names that may be cut short or left out at a place in the margins."""
        frame = self.frame
        if not self.lanes or frame.plot.contains(at):
            return ""
        if at.x() < frame.plot.left():
            lane = frame.labelled_lane_at(at.y())
            return f"{lane.group}: {lane.label}" if lane.group else lane.label
        first_s, last_s = frame.time_s(at.x() - 3), frame.time_s(at.x() + 3)
        names = [band.label for band in self.marks.bands if band.start_s <= last_s and band.stop_s >= first_s]
        for moments in self.marks.moments:
            near = moments.labels[slice(*moments.times_s.searchsorted((first_s, last_s)))]
            names += [f"trigger {label}" for label in near] if moments.is_trigger else near
        return "\n".join(list(dict.fromkeys(names))[:_MOST_NAMES])

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange):
            self.show_traces(self.lanes, self._feeds)
        super().changeEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, keys = event.angleDelta().y() or event.angleDelta().x(), event.modifiers()
        if not keys & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier):
            self.scrolled.emit(-0.1 * turn / _WHEEL_NOTCH)
            return
        # A touchpad sends many small turns, which must add up to one step.
        steps = int((self._wheel_turn + turn) / _WHEEL_NOTCH)
        self._wheel_turn += turn - steps * _WHEEL_NOTCH
        if steps and keys & Qt.KeyboardModifier.ControlModifier:
            self.zoomed.emit(-steps, self.frame.time_s(event.position().x()))
        elif steps:
            self.gain_stepped.emit(steps)

    def _moving_part(self) -> QRect:
        return self.frame.plot.adjusted(0, -_STRIP_PX, 0, 0)

    def _current_picture(self) -> Picture | None:
        if not self.lanes:
            return None
        # The ratio is read for each frame, because the window may have moved to another monitor.
        ratio, plot = self.devicePixelRatioF(), self.frame.plot
        size = (math.ceil(plot.width() * ratio), math.ceil(plot.height() * ratio))
        layout = Layout(*size, ratio, self.span_s, self.lane_uv)
        if self._picture is None or self._picture.layout != layout:
            colours = [theme.background(), *map(theme.colour, INKS)]
            self._picture = Picture(layout, self.lanes, self._feeds, colours)
        try:
            self._picture.show(self.start_s, self._changed_from_s)
        except WetDryError as error:
            self.show_message("The traces cannot be read", str(error))
        self._changed_from_s = math.inf
        return self._picture

    def _paint_margins(self, painter: QPainter, frame: Frame) -> None:
        painter.fillRect(self.rect(), theme.background())
        margins.paint_labels(painter, frame)
        margins.paint_time_axis(painter, frame, ago=self._live)
        margins.paint_scale_bar(painter, frame)

    def _paint_message(self, painter: QPainter) -> None:
        heading, advice = self._message
        painter.fillRect(self.rect(), theme.background())
        inset, middle = max(16, (self.width() - 460) // 2), self.height() // 2
        below = self.rect().adjusted(inset, middle, -inset, 0)
        painter.setPen(theme.muted())
        painter.drawText(below, Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap, advice)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 1.4)
        painter.setFont(font)
        painter.setPen(theme.foreground())
        above = QRect(0, 0, self.width(), middle - 8)
        painter.drawText(above, Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom, heading)
