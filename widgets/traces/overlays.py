"""Spans, gaps, markers and triggers, painted over the traces and named in the strip above them."""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from processing.display.marks import Band, Marks, Moments, Shade
from processing.sheet import Role
from widgets import theme
from widgets.theme import faded
from widgets.traces.frame import Frame

STRIP_ROW_PX = 15
STRIP_ROWS = 3
"""For spans, markers and triggers, from the top."""

_CROWDED_PX = 20  # Lines closer than this would hide the traces.
_TRIGGER_PX = 6
_TOGETHER_PX = 4
_LONGEST_NAME_PX = 200

_Places = Sequence[tuple[int, str]]
"""Where on the screen each moment is, and its label."""


def shade_colour(shade: Shade) -> QColor:
    if shade is Shade.BLOCK:
        return theme.colour(Role.CONTROL)
    return theme.state_colour("fair") if shade is Shade.ARTIFACT else theme.muted()


def paint_marks(painter: QPainter, frame: Frame, marks: Marks, selected: int | None) -> None:
    painted = set()
    for band in marks.bands:
        if band.stop_s >= frame.start_s and band.start_s <= frame.stop_s:
            is_selected = selected is not None and band.span == selected
            look = (
                int(frame.x(band.start_s)),
                int(frame.x(band.stop_s)),
                band.shade,
                band.stream,
                is_selected,
            )
            if look not in painted:  # Zoomed out, hundreds can fall on one pixel.
                painted.add(look)
                _paint_band(painter, frame, band, selected=is_selected)
    markers: list[tuple[int, str]] = []
    pulses: list[tuple[int, str]] = []
    for moments in (moments for moments in marks.moments if not moments.is_trigger):
        places = _visible(frame, moments)
        _paint_markers(painter, frame, places, moments)
        markers += places
    for line, moments in enumerate(moments for moments in marks.moments if moments.is_trigger):
        places = _visible(frame, moments)
        _paint_triggers(painter, frame, places, theme.colour(moments.role), line % 2)
        pulses += places
    _name(painter, frame, markers, theme.foreground(), frame.plot.top() - STRIP_ROW_PX)
    _name(painter, frame, pulses, theme.muted(), frame.plot.top())


def veil_bad_lanes(painter: QPainter, frame: Frame) -> None:
    for row, lane in enumerate(frame.lanes):
        if lane.bad:
            box = QRectF(frame.plot.left(), frame.y(row), frame.plot.width(), frame.lane_px)
            painter.fillRect(box, faded(theme.background(), 0.6))


def _paint_band(painter: QPainter, frame: Frame, band: Band, *, selected: bool) -> None:
    colour = shade_colour(band.shade)
    left = max(frame.x(band.start_s), frame.plot.left())
    width = max(min(frame.x(band.stop_s), frame.x(frame.stop_s)) - left, 1)
    # Blocks are long, and tinting them would tint nearly everything.
    opacity = 0.0 if band.shade is Shade.BLOCK else 0.16
    for top, bottom in frame.heights(band.stream):
        box = QRectF(left, top, width, bottom - top)
        if band.shade is Shade.GAP:
            painter.fillRect(box, QBrush(faded(colour, 0.5), Qt.BrushStyle.BDiagPattern))
        if opacity or selected:
            painter.fillRect(box, faded(colour, opacity + 0.08 * selected))
        for edge_s in (band.start_s, band.stop_s):
            if frame.start_s <= edge_s <= frame.stop_s and (selected or width > 4):
                edge = QRectF(frame.x(edge_s) - selected, top, 1 + selected, bottom - top)
                painter.fillRect(edge, faded(colour, 1.0 if selected else 0.45))
    tab = QRectF(left, frame.plot.top() - STRIP_ROWS * STRIP_ROW_PX, width, STRIP_ROW_PX - 1)
    painter.fillRect(tab, theme.background())
    painter.fillRect(tab, faded(colour, 0.5 if selected else 0.28))
    if width > _CROWDED_PX:
        text = painter.fontMetrics().elidedText(band.label, Qt.TextElideMode.ElideRight, int(width) - 6)
        painter.setPen(theme.foreground())
        painter.drawText(tab.adjusted(4, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)


def _paint_markers(painter: QPainter, frame: Frame, places: _Places, moments: Moments) -> None:
    tick = theme.muted() if moments.role is Role.NEUTRAL else theme.colour(moments.role)
    line = faded(theme.foreground(), 0.25)
    heights = frame.heights(moments.stream) if len(places) * _CROWDED_PX < frame.plot.width() else []
    for x, _ in places:
        painter.fillRect(x, frame.plot.top() - 2 * STRIP_ROW_PX + 2, 1, 2 * STRIP_ROW_PX - 2, tick)
        for top, bottom in heights:
            painter.fillRect(x, round(top), 1, round(bottom - top), line)


def _paint_triggers(painter: QPainter, frame: Frame, places: _Places, colour: QColor, half: int) -> None:
    """Each line's pulses have their own half of the row, so that a pulse that one line missed shows."""
    top = frame.plot.top() - (2 - half) * (_TRIGGER_PX + 1)
    reach = int(len(places) * _CROWDED_PX < frame.plot.width())
    for x, _ in places:
        painter.fillRect(x - reach, top, 1 + 2 * reach, _TRIGGER_PX, colour)


def _visible(frame: Frame, moments: Moments) -> _Places:
    """At most one for each pixel, so that the cost does not grow with the session."""
    times_s = moments.times_s
    first, stop = times_s.searchsorted((frame.start_s, frame.stop_s)).tolist()
    if first == stop:
        return []
    xs = frame.x(times_s[first:stop]).astype(int)
    kept = [0, *((xs[1:] != xs[:-1]).nonzero()[0] + 1).tolist()]
    return [(int(xs[index]), moments.labels[first + index]) for index in kept]


def _name(painter: QPainter, frame: Frame, places: _Places, colour: QColor, bottom: int) -> None:
    """In the room before the next. Those that fall together share it."""
    ordered, metrics = sorted(places), painter.fontMetrics()
    labels: dict[str, None] = {}
    painter.setPen(colour)
    for (x, label), (next_x, _) in pairwise([*ordered, (frame.plot.right() + _TOGETHER_PX + 2, "")]):
        labels[label] = None
        if next_x - x > _TOGETHER_PX:
            text, room, labels = ", ".join(labels), min(next_x - x, _LONGEST_NAME_PX) - 8, {}
            if room > 2 * _CROWDED_PX or metrics.horizontalAdvance(text) <= room:
                painter.drawText(
                    x + 5, bottom - 4, metrics.elidedText(text, Qt.TextElideMode.ElideRight, room + 1)
                )
