"""A sheet of paper, measured in points from its top left corner."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from app.figures.lettering import Lettering, font_for, width
from app.figures.style import INK, POINTS_PER_INCH, RULE

Alignment = Literal["left", "centre", "right"]
_SHARE_BEFORE_ANCHOR = {"left": 0.0, "centre": 0.5, "right": 1.0}


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def inset(self, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> "Box":
        return Box(self.left + left, self.top + top, self.width - left - right, self.height - top - bottom)


class Canvas:
    def __init__(self, width: float, height: float, lettering: Lettering) -> None:
        self.width, self.height, self.lettering = width, height, lettering
        self.figure = Figure((width / POINTS_PER_INCH, height / POINTS_PER_INCH), dpi=POINTS_PER_INCH)
        self._ink = _Ink(height)
        self.figure.add_artist(self._ink)

    def shares(self, box: Box) -> tuple[float, float, float, float]:
        """A box in matplotlib's terms."""
        bottom = 1 - box.bottom / self.height
        return box.left / self.width, bottom, box.width / self.width, box.height / self.height

    def axes(self, box: Box) -> Axes:
        return self.figure.add_axes(self.shares(box))

    def text(
        self,
        x: float,
        baseline: float,
        text: str,
        size: float,
        *,
        bold: bool = False,
        colour: str = INK,
        align: Alignment = "left",
        upwards: bool = False,
    ) -> None:
        """One line."""
        line = self.lettering.drawable(text.replace("\n", " "))
        back = _SHARE_BEFORE_ANCHOR[align] * width(line, size, bold=bold)
        start = (x, baseline + back) if upwards else (x - back, baseline)
        if line.strip():
            self._ink.add_text(start, line, font_for(line, size, bold=bold), colour, 90 if upwards else 0)

    def fill(self, box: Box, colour: str) -> None:
        self._ink.add_box(box, colour)

    def rule(self, left: float, right: float, y: float, thickness: float = 0.5, colour: str = RULE) -> None:
        self.fill(Box(left, y - thickness / 2, right - left, thickness), colour)


class _Ink(Artist):
    """All of a sheet's placed text and boxes, since a `Text` for each cell of a table is far slower."""

    def __init__(self, height: float) -> None:
        super().__init__()
        self._height = height
        self._strokes: list[Callable[[RendererBase, Any, float], None]] = []

    def add_text(self, start: tuple[float, float], line: str, font: Any, colour: str, angle: float) -> None:
        def stroke(renderer: RendererBase, context: Any, scale: float) -> None:
            y = start[1] if renderer.flipy() else self._height - start[1]
            context.set_foreground(colour)
            renderer.draw_text(context, start[0] * scale, y * scale, line, font, angle)

        self._strokes.append(stroke)

    def add_box(self, box: Box, colour: str) -> None:
        def stroke(renderer: RendererBase, context: Any, scale: float) -> None:
            place = Affine2D().scale(box.width, box.height).translate(box.left, self._height - box.bottom)
            context.set_linewidth(0)
            renderer.draw_path(context, Path.unit_rectangle(), place.scale(scale), to_rgba(colour))

        self._strokes.append(stroke)

    def draw(self, renderer: RendererBase) -> None:
        context, scale = renderer.new_gc(), self.figure.dpi / POINTS_PER_INCH
        for stroke in self._strokes:
            stroke(renderer, context, scale)
        context.restore()
