"""The head seen from above, on which the head maps place their electrodes."""

import math
from collections.abc import Sequence
from itertools import combinations

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from processing.channels.sites import position
from widgets import theme

_SPARE_ROW = 8  # electrodes of unknown site in each row below the head


class Head:
    """Lays electrodes out in a rectangle. Those whose site is unknown or taken go in rows below."""

    def __init__(self, area: QRectF, labels: Sequence[str]) -> None:
        sites: list[tuple[float, float] | None] = []
        for site in map(position, labels):
            sites.append(None if site in sites else site)
        spare = iter(range(len(labels)))
        self._has_sites = any(sites) or not sites
        first_row = -1.25 if self._has_sites else 0.9
        points = [site or _spare_place(next(spare), first_row) for site in sites]
        top, bottom = 1.14, min([-1.04, *(y - 0.16 for _, y in points)])
        self.radius = max(1.0, min(area.width() / 2.56, area.height() / (top - bottom)))
        self.centre = area.center() + QPointF(0, self.radius * (top + bottom) / 2)
        self.places = [self.centre + QPointF(x, -y) * self.radius for x, y in points]
        nearest = min((math.dist(a, b) for a, b in combinations(points[:300], 2)), default=1.0)
        self.marker_radius = self.radius * max(0.05, min(0.135, nearest * 0.52))

    def draw_outline(self, painter: QPainter) -> None:
        if not self._has_sites:
            return
        painter.setPen(QPen(theme.line(), 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        nose = [(-0.12, -0.99), (0, -1.12), (0.12, -0.99)]
        painter.drawPolyline(QPolygonF([self.centre + QPointF(*point) * self.radius for point in nose]))
        for side in (-1, 1):
            ear = self.centre + QPointF(side * 1.02 * self.radius, 0)
            painter.drawEllipse(ear, 0.07 * self.radius, 0.18 * self.radius)
        painter.setBrush(theme.background())
        painter.drawEllipse(self.centre, self.radius, self.radius)

    def box(self, index: int) -> QRectF:
        corner = QPointF(self.marker_radius, self.marker_radius)
        return QRectF(self.places[index] - corner, self.places[index] + corner)


def draw_fitted(painter: QPainter, box: QRectF, text: str, largest_px: float = 13) -> None:
    """Centred text, made smaller until it fits."""
    painter.save()
    font = painter.font()
    font.setPixelSize(round(largest_px))
    painter.setFont(font)
    needed = painter.boundingRect(box, Qt.AlignmentFlag.AlignCenter, text)
    shrink = min(1, box.width() * 0.92 / max(needed.width(), 1), box.height() / max(needed.height(), 1))
    font.setPixelSize(max(6, int(largest_px * shrink)))
    painter.setFont(font)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()


def _spare_place(index: int, first_row: float) -> tuple[float, float]:
    row, column = divmod(index, _SPARE_ROW)
    return (column - (_SPARE_ROW - 1) / 2) * 0.3, first_row - row * 0.3
