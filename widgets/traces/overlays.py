"""Spans, gaps, markers and triggers, painted over the traces and named in the strip above them."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from processing.display.marks import Band, Marks, Moments, Shade
from processing.sheet import Role
from widgets import theme
from widgets.theme import faded
from widgets.traces.frame import Frame

STRIP_ROW_PX = 16
STRIP_ROWS = 2
"""Spans are named in the upper row, markers and triggers in the lower."""

_CROWDED_PX = 12  # Lines closer than this would hide the traces.
_TRIGGER_PX = 6


def shade_colour(shade: Shade) -> QColor:
    if shade is Shade.BLOCK:
        return theme.colour(Role.CONTROL)
    return theme.state_colour("fair") if shade is Shade.ARTIFACT else theme.muted()


def paint_marks(painter: QPainter, frame: Frame, marks: Marks, selected: int | None) -> None:
    visible = (band for band in marks.bands if band.stop_s >= frame.start_s and band.start_s <= frame.stop_s)
    for band in visible:
        _paint_band(painter, frame, band, selected=selected is not None and band.span == selected)
    markers = [moments for moments in marks.moments if not moments.is_trigger]
    lines = [moments for moments in marks.moments if moments.is_trigger]
    named: list[tuple[float, float]] = []
    for moments in markers:
        _paint_markers(painter, frame, moments, named)
    for place, moments in enumerate(lines):
        _paint_triggers(painter, frame, moments, place % 2, named)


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
    if width > 2 * _CROWDED_PX:
        text = painter.fontMetrics().elidedText(band.label, Qt.TextElideMode.ElideRight, int(width) - 6)
        painter.setPen(theme.foreground())
        painter.drawText(tab.adjusted(4, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)


def _paint_markers(
    painter: QPainter, frame: Frame, moments: Moments, named: list[tuple[float, float]]
) -> None:
    shown = _visible(frame, moments)
    crowded = len(shown) * _CROWDED_PX > frame.plot.width()
    top, colour = frame.plot.top() - STRIP_ROW_PX + 2, faded(theme.foreground(), 0.35)
    for x, _ in shown:
        painter.fillRect(x, top, 1, STRIP_ROW_PX - 2 + (0 if crowded else frame.plot.height()), colour)
    if not crowded:
        _name(painter, frame, shown, theme.foreground(), named)


def _paint_triggers(
    painter: QPainter, frame: Frame, moments: Moments, place: int, named: list[tuple[float, float]]
) -> None:
    """Each line's pulses have their own half of the row, so that a pulse that one line missed shows."""
    shown, colour = _visible(frame, moments), theme.colour(moments.role)
    crowded = len(shown) * _CROWDED_PX > frame.plot.width()
    top = frame.plot.top() - (2 - place) * (_TRIGGER_PX + 1)
    for x, _ in shown:
        painter.fillRect(x - (not crowded), top, 1 if crowded else 3, _TRIGGER_PX, colour)
    if not crowded:
        _name(painter, frame, shown, theme.muted(), named)


def _visible(frame: Frame, moments: Moments) -> list[tuple[int, str]]:
    """At most one for each pixel, so that the cost does not grow with the session."""
    first, stop = np.searchsorted(moments.times_s, (frame.start_s, frame.stop_s))
    xs, kept = np.unique(frame.x(moments.times_s[first:stop]).astype(int), return_index=True)
    return [(x, moments.labels[first + index]) for x, index in zip(xs.tolist(), kept.tolist(), strict=True)]


def _name(
    painter: QPainter,
    frame: Frame,
    shown: Sequence[tuple[int, str]],
    colour: QColor,
    named: list[tuple[float, float]],
) -> None:
    """Writes each label for which there is room, and adds the room it takes to `named`."""
    metrics = painter.fontMetrics()
    painter.setPen(colour)
    for x, label in shown:
        text = metrics.elidedText(label, Qt.TextElideMode.ElideRight, 160)
        right = x + 10 + metrics.horizontalAdvance(text)
        if all(right <= start or x >= stop for start, stop in named):
            painter.drawText(QPointF(x + 5, frame.plot.top() - 4), text)
            named.append((x - 4, right))
