"""What surrounds the traces: labels, the time axis and the scale bar."""

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from processing.display.lanes import Lane
from processing.sheet import Role
from widgets import theme
from widgets.traces.frame import Frame, clock_text, round_times_s, runs

GROUP_WIDTH_PX = 22
LABEL_GAP_PX = 8
BAR_WIDTH_PX = 3
BAR_GAP_PX = 8

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_CENTRE = Qt.AlignmentFlag.AlignCenter


def paint_labels(painter: QPainter, frame: Frame) -> None:
    font = painter.font()
    font.setPixelSize(min(painter.fontInfo().pixelSize(), round(frame.label_step * frame.lane_px + 0.5)))
    metrics = QFontMetrics(font)
    width = frame.plot.left() - LABEL_GAP_PX - GROUP_WIDTH_PX
    painter.save()
    for row in range(0, len(frame.lanes), frame.label_step):
        lane = frame.lanes[row]
        font.setStrikeOut(lane.bad)
        painter.setFont(font)
        painter.setPen(theme.muted() if lane.bad else theme.foreground())
        box = QRectF(GROUP_WIDTH_PX, frame.y(row + 0.5) - metrics.height() / 2, width, metrics.height())
        painter.drawText(box, _RIGHT, metrics.elidedText(lane.label, Qt.TextElideMode.ElideRight, width + 1))
    painter.restore()
    for group, first, stop in runs([lane.group for lane in frame.lanes]):
        if group:
            _paint_group(painter, frame.lanes[first], frame.y(first) + 2, frame.y(stop) - 2)


def paint_time_axis(painter: QPainter, frame: Frame, *, ago: bool) -> None:
    """Times count back from the right edge if `ago`."""
    bottom = frame.y(len(frame.lanes))
    painter.setPen(theme.line())
    painter.drawLine(QLineF(frame.plot.left(), bottom + 0.5, frame.x(frame.stop_s), bottom + 0.5))
    painter.setPen(theme.muted())
    for x, time_s in _ticks(frame, ago):
        text = clock_text(time_s) if not ago else f"−{-time_s:g} s" if time_s else "now"
        painter.fillRect(round(x), round(bottom), 1, 4, theme.line())
        painter.drawText(QRectF(x - 40, bottom + 4, 80, painter.fontMetrics().height()), _CENTRE, text)


def paint_grid(painter: QPainter, frame: Frame) -> None:
    colour = theme.faded(theme.foreground(), 0.07)
    for x, _ in _ticks(frame, ago=False):
        painter.fillRect(round(x), frame.plot.top(), 1, frame.plot.height(), colour)


def paint_scale_bar(painter: QPainter, frame: Frame) -> None:
    bar_uv, length = frame.scale_bar()
    left, bottom = frame.x(frame.stop_s) + BAR_GAP_PX, frame.y(len(frame.lanes)) - 12
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.fillRect(QRectF(left, bottom - length, BAR_WIDTH_PX, length), theme.foreground())
    painter.setPen(theme.foreground())
    text = f"{bar_uv:g} µV" if bar_uv < 1000 else f"{bar_uv / 1000:g} mV"
    _paint_upright(painter, QRectF(left + BAR_WIDTH_PX + 2, bottom - length / 2 - 40, 16, 80), text)
    painter.restore()


def _ticks(frame: Frame, ago: bool) -> list[tuple[float, float]]:
    zero_s = frame.stop_s if ago else 0.0
    times_s = round_times_s(-frame.span_s if ago else frame.start_s, frame.span_s, frame.plot.width())
    return [(round(frame.x(zero_s + time_s), 2), time_s) for time_s in times_s.tolist()]


def _paint_group(painter: QPainter, lane: Lane, top: float, bottom: float) -> None:
    colour = theme.colour(lane.group if lane.group in (Role.DRY, Role.WET) else Role.NEUTRAL)
    box = QRectF(2, top, GROUP_WIDTH_PX - 5, bottom - top)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.faded(colour, 0.14))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(colour)
    room = int(box.height()) - 4
    _paint_upright(
        painter, box, painter.fontMetrics().elidedText(lane.group, Qt.TextElideMode.ElideMiddle, room)
    )
    painter.restore()


def _paint_upright(painter: QPainter, box: QRectF, text: str) -> None:
    painter.translate(box.center())
    painter.rotate(-90)
    painter.drawText(QRectF(-box.height() / 2, -box.width() / 2, box.height(), box.width()), _CENTRE, text)
