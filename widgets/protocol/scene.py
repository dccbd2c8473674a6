"""Paints what the subject sees. Sizes are shares of the screen's shorter side."""

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from processing.protocols.evoked import GRID_LETTERS, GRID_SIDE
from processing.protocols.labels import RIGHT
from processing.protocols.plan import Scene

BLACK, WHITE = QColor("black"), QColor("white")
TEXT, UNLIT, TARGET = QColor("#D8D8D8"), QColor("#5A5A5A"), QColor("#E6B93F")
SQUARE = 0.4
PATCH = 0.08
CELL = 0.135
LONGEST_HEADLINE = 12
_CENTRED = Qt.AlignmentFlag.AlignCenter


def paint_scene(painter: QPainter, size: QSize, scene: Scene, *, photodiode: bool = False) -> None:
    whole, unit = QRectF(0, 0, size.width(), size.height()), min(size.width(), size.height())
    painter.fillRect(whole, BLACK)
    if scene.square:
        painter.fillRect(_around(whole.center(), SQUARE * unit, SQUARE * unit), WHITE)
    if photodiode and scene.patch:
        painter.fillRect(QRectF(0, whole.bottom() - PATCH * unit, PATCH * unit, PATCH * unit), WHITE)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if scene.side:
        _paint_target(painter, whole, unit, scene)
    if scene.fixation and scene.cursor is None:
        cross = _around(whole.center(), 0.04 * unit, 0.04 * unit)
        painter.setPen(QPen(WHITE, max(1.0, 0.005 * unit)))
        painter.drawLine(QLineF(cross.topLeft(), cross.bottomRight()))
        painter.drawLine(QLineF(cross.bottomLeft(), cross.topRight()))
    if scene.grid:
        _paint_grid(painter, whole, unit, scene)
    elif scene.text:
        height = 0.11 if len(scene.text) <= LONGEST_HEADLINE else 0.055
        _write(painter, _around(whole.center(), 0.8 * whole.width(), unit), scene.text, height * unit, TEXT)


class SceneView(QWidget):
    """The operator's small copy of the subject's screen."""

    def __init__(self) -> None:
        super().__init__(accessibleName="What the subject sees")
        self.scene = Scene()

    def show_scene(self, scene: Scene) -> None:
        if scene != self.scene:
            self.scene = scene
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_scene(painter, self.size(), self.scene)


def _paint_target(painter: QPainter, whole: QRectF, unit: float, scene: Scene) -> None:
    reach, radius = min(0.42 * whole.width(), 0.7 * unit), 0.035 * unit
    place = whole.center() + QPointF(reach if scene.side == RIGHT else -reach, 0)
    painter.fillRect(_around(place, 2 * radius, 0.4 * unit), TARGET)
    if scene.cursor is not None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(WHITE)
        painter.drawEllipse(whole.center() + QPointF(scene.cursor * (reach - 2 * radius), 0), radius, radius)


def _paint_grid(painter: QPainter, whole: QRectF, unit: float, scene: Scene) -> None:
    side, middle = CELL * unit, (GRID_SIDE - 1) / 2
    centre = whole.center() + QPointF(0, 0.04 * unit)
    for cell, letter in enumerate(GRID_LETTERS):
        row, column = divmod(cell, GRID_SIDE)
        box = _around(centre + QPointF(column - middle, row - middle) * side, side, side)
        _write(painter, box, letter, 0.6 * side, WHITE if cell in scene.lit else UNLIT)
    heading = _around(centre - QPointF(0, 0.46 * unit), whole.width(), 0.1 * unit)
    _write(painter, heading, scene.text, 0.05 * unit, TARGET)


def _write(painter: QPainter, box: QRectF, text: str, height: float, colour: QColor) -> None:
    font = painter.font()
    font.setPixelSize(max(1, round(height)))
    painter.setFont(font)
    painter.setPen(colour)
    painter.drawText(box, _CENTRED | Qt.TextFlag.TextWordWrap, text)


def _around(centre: QPointF, width: float, height: float) -> QRectF:
    return QRectF(centre.x() - width / 2, centre.y() - height / 2, width, height)
