"""A file's first seconds as they were read, so that a wrong rate or unit shows before it is imported."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from processing.stream import Kind, Samples, Stream
from widgets import theme

SHOWN_S = 5.0
SHOWN_CHANNELS = 6
_MOST_SAMPLES = 5000
_LABEL_WIDTH, _SPREAD_WIDTH = 104, 70


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.traces: list[tuple[str, Samples]] = []
        self._caption, self._role, self._lines = "", "neutral", [""]
        self.setMinimumHeight(130)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_stream(self, stream: Stream, role: str) -> None:
        channels = stream.info.channels
        columns = [c for c, channel in enumerate(channels) if channel.kind is not Kind.UNUSED][
            :SHOWN_CHANNELS
        ]
        values = stream.read(columns, 0, min(_MOST_SAMPLES, max(2, round(SHOWN_S * stream.rate_hz))))
        self.traces = [(channels[c].label, values[:, i].astype(float)) for i, c in enumerate(columns)]
        self._caption = f"First {len(values) / stream.rate_hz:.3g} s, each trace to its own scale"
        self._role = role
        self.update()

    def show_lines(self, lines: list[str]) -> None:
        """For a file that cannot be read yet."""
        self.traces, self._lines = [], lines
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.background())
            painter.setPen(theme.line())
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            painter.setPen(theme.muted())
            area = QRectF(self.rect()).adjusted(6, 4, -6, -4)
            if not self.traces:
                painter.drawText(area, Qt.TextFlag.TextExpandTabs, "\n".join(self._lines))
                return
            painter.drawText(
                area, Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignHCenter, self._caption
            )
            height = (area.height() - self.fontMetrics().height()) / len(self.traces)
            for row, (label, values) in enumerate(self.traces):
                self._draw(
                    painter,
                    QRectF(area.left(), area.top() + row * height, area.width(), height),
                    label,
                    values,
                )

    def _draw(self, painter: QPainter, lane: QRectF, label: str, values: Samples) -> None:
        known = np.flatnonzero(np.isfinite(values))
        # The first sample of some amplifiers is far off, and must not flatten the rest.
        low, high = np.quantile(values[known], [0.005, 0.995]) if len(known) else (0.0, 0.0)
        middle = Qt.AlignmentFlag.AlignVCenter
        painter.setPen(theme.foreground())
        painter.drawText(
            lane, middle, self.fontMetrics().elidedText(label, Qt.TextElideMode.ElideMiddle, _LABEL_WIDTH - 4)
        )
        painter.setPen(theme.muted())
        spread = f"{float(f'{high - low:.2g}'):g} µV" if high > low else "flat"
        painter.drawText(lane, middle | Qt.AlignmentFlag.AlignRight, spread)
        xs = (
            lane.left()
            + _LABEL_WIDTH
            + known / max(1, len(values) - 1) * (lane.width() - _LABEL_WIDTH - _SPREAD_WIDTH)
        )
        shares = ((values[known] - (low + high) / 2) / (high - low or 1)).clip(-0.5, 0.5)
        ys = lane.center().y() - 0.9 * lane.height() * shares
        painter.setPen(theme.colour(self._role))
        painter.drawPolyline(
            QPolygonF([QPointF(x, y) for x, y in zip(xs.tolist(), ys.tolist(), strict=True)])
        )
