"""One `Plot`, drawn with pyqtgraph."""

import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsView

from processing.sheet import Axis, Curve, Guide, Image, Mark, Plot, Role, place_bars
from widgets import theme
from widgets.sheets.legend import Legend
from widgets.sheets.pens import DIVERGING, VIRIDIS, bar_colour, colour_limits, curve_colour, line_pen, marker

# Qt strokes a smooth or wide line slowly, so long signals get a plain thin one.
MOST_SMOOTH_POINTS = 2500
# Ticks within a decade, and the least share of it between two of them.
_LOG_STEPS = (((1, 1.5, 2, 3, 5, 7), 0.12), ((1, 2, 5), 0.3), ((1, 3), 0.47))
_TITLE_PX = 20


class PlainAxis(pg.AxisItem):
    """Ticks are written out in full, so that the unit in the title is always the true one."""

    def __init__(self, orientation: str) -> None:
        super().__init__(orientation, maxTickLength=4)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=1, maxTextLevel=0)

    def logTickValues(self, low: float, high: float, size: float, usual: Any) -> list[Any]:
        """As many round values as have room for their labels."""
        decade_px, label_px = size / max(high - low, 1e-9), 44 if self.orientation == "bottom" else 18
        if high - low < 0.4:
            return [(None, np.linspace(low, high, 5)[1:-1].tolist())]
        multiples = next((x for x, least in _LOG_STEPS if decade_px * least >= label_px), (1,))
        every = int(np.ceil(label_px / decade_px))
        decades = range(int(np.floor(low / every)) * every, int(np.ceil(high)) + 1, every)
        ticks = [decade + np.log10(multiple) for decade in decades for multiple in multiples]
        return [(None, [tick for tick in ticks if low <= tick <= high])]

    def logTickStrings(self, values: Any, scale: float, spacing: float) -> list[str]:
        return [_short(10.0**value) for value in values]

    def show_axis(self, axis: Axis) -> None:
        self.setPen(theme.line())
        self.setTextPen(theme.muted())
        self.setLabel(html.escape(axis.title), color=theme.muted().name())
        self.logMode = axis.log
        self.setTicks([list(enumerate(axis.categories))] if axis.categories else None)


class PlotView(pg.PlotWidget):
    def __init__(self) -> None:
        super().__init__(axisItems={side: PlainAxis(side) for side in ("left", "bottom")}, enableMenu=False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setToolTip("Drag to move, Ctrl+wheel to zoom, double-click to see it all")
        self.hideButtons()
        self.plotItem.layout.setContentsMargins(4, 2, 12, 4)
        self.key = Legend()
        self.plotItem.layout.removeItem(self.plotItem.getAxis("top"))
        self.plotItem.layout.addItem(self.key, 1, 0, 1, 2)
        self._bar: Any = None
        self._plot = Plot("", Axis(""), Axis(""))

    def show_plot(self, plot: Plot) -> None:
        self._plot = plot
        self.plotItem.clear()
        self.setBackground(theme.background())
        self.setTitle(f"<b>{html.escape(plot.title)}</b>", color=theme.foreground().name(), size="10pt")
        self.plotItem.titleLabel.setMinimumWidth(0)  # A long title must not push the axes out of view.
        self.plotItem.titleLabel.setMaximumHeight(_TITLE_PX)
        self.plotItem.layout.setRowFixedHeight(0, _TITLE_PX)
        self.plotItem.getAxis("bottom").show_axis(plot.x)
        self.plotItem.getAxis("left").show_axis(plot.y)
        self.setAspectLocked(plot.equal_scales)
        self._show_image(plot.image)
        for guide in plot.guides:
            self._add_guide(guide)
        # Dry lies over wet, as in the paper's figure.
        for curve in plot.curves:
            self._add_curve(curve, depth=2 if curve.role is Role.DRY else 1)
        for mark in plot.marks:
            self._add_mark(mark)
        self._fit()
        self.key.show_curves([curve for curve in plot.curves if np.isfinite(curve.y).any()])

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            event.ignore()  # The page scrolls instead.

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        QGraphicsView.mouseDoubleClickEvent(self, event)
        self._fit()

    def _fit(self) -> None:
        plot, image = self._plot, self._plot.image
        for name, axis, edges in (
            ("x", plot.x, image and image.x_edges),
            ("y", plot.y, image and image.y_edges),
        ):
            count = len(axis.categories)
            limits = axis.limits or edges or ((-0.6, count - 0.4) if count else None)
            if limits:
                self.setRange(**{f"{name}Range": _placed(axis, limits)}, padding=0)
            else:
                self.enableAutoRange(axis=name)

    def _add_curve(self, curve: Curve, depth: int) -> None:
        x, y = _placed(self._plot.x, curve.x), _placed(self._plot.y, curve.y)
        shade = curve_colour(curve)
        if not np.isfinite(y).any():
            return
        if curve.style == "bars":
            x, width = place_bars(curve, [other for other in self._plot.curves if other.style == "bars"])
            item = pg.BarGraphItem(
                x=x, height=np.nan_to_num(y), width=width, brush=bar_colour(curve), pen=shade
            )
        elif curve.style == "points":
            known = np.isfinite(x + y)
            item = pg.ScatterPlotItem(x[known], y[known], **marker(curve))
        else:
            item = _line(x, y, curve)
        item.setZValue(depth)
        self.addItem(item)
        if curve.band:
            self._add_band(curve, x, shade)

    def _add_band(self, curve: Curve, x: Any, shade: QColor) -> None:
        low, high = (_placed(self._plot.y, bound) for bound in curve.band or ())
        known = np.isfinite(x + low + high)
        x, low, high = x[known], low[known], high[known]
        if curve.style in ("points", "bars"):
            pen = theme.foreground() if curve.style == "bars" else shade
            item = pg.PlotCurveItem(
                np.repeat(x, 2), np.column_stack([low, high]).ravel(), connect="pairs", pen=pen
            )
            item.setZValue(3)
            self.addItem(item)
        elif len(x):
            outline = np.append(x, x[::-1]), np.append(low, high[::-1])
            brush = theme.faded(shade, 0.16)
            self.addItem(pg.PlotCurveItem(*outline, pen=pg.mkPen(None), fillLevel="enclosed", brush=brush))

    def _add_guide(self, guide: Guide) -> None:
        axis, upright = (self._plot.x, True) if guide.axis == "x" else (self._plot.y, False)
        shade = theme.colour(guide.role)
        pen = pg.mkPen(theme.faded(shade, 0.7), style=Qt.PenStyle.DashLine)
        if guide.until is not None:
            pen = pg.mkPen(None)
            strip = pg.LinearRegionItem(
                _placed(axis, (guide.value, guide.until)),
                "vertical" if upright else "horizontal",
                brush=theme.faded(shade, 0.1),
                pen=pen,
                movable=False,
            )
            strip.setZValue(-1)
            self.addItem(strip, ignoreBounds=True)
        line = pg.InfiniteLine(float(_placed(axis, guide.value)), 90 if upright else 0, pen=pen)
        if guide.label:
            height = 0.05 if guide.role is Role.WET else 0.13 if guide.role is Role.DRY else 0.95
            anchors = [(0, 0.5), (0, 0.5)] if upright and guide.until is not None else None
            text = guide.label.replace("{", "{{").replace("}", "}}")
            pg.InfLineLabel(line, text, position=height if upright else 0.85, anchors=anchors, color=shade)
        line.setZValue(4)
        self.addItem(line, ignoreBounds=guide.until is not None)

    def _add_mark(self, mark: Mark) -> None:
        x, y = float(_placed(self._plot.x, mark.x)), float(_placed(self._plot.y, mark.y))
        if not np.isfinite(x + y):
            return
        shade = theme.colour(mark.role)
        dot = pg.ScatterPlotItem([x], [y], size=8, pen=pg.mkPen(theme.background()), brush=shade)
        text = pg.TextItem(mark.text, shade, anchor=(1.1 if mark.role is Role.WET else -0.1, 0.5))
        text.setPos(x, y)
        for item in (dot, text):
            item.setZValue(5)
            self.addItem(item, ignoreBounds=item is text)

    def _show_image(self, image: Image | None) -> None:
        if self._bar is not None:
            self.plotItem.layout.removeItem(self._bar)
            self.scene().removeItem(self._bar)
            self._bar = None
        if image is None or not np.isfinite(image.values).any():
            return
        low, high = colour_limits(image.values, image.scale, diverging=image.diverging)
        item = pg.ImageItem(np.asarray(image.values, float), axisOrder="row-major")
        (left, right), (bottom, top) = image.x_edges, image.y_edges
        item.setRect(QRectF(left, bottom, right - left, top - bottom))
        item.setZValue(-2)
        self.addItem(item)
        colours = DIVERGING if image.diverging else VIRIDIS
        self._bar = pg.ColorBarItem(
            (low, high), width=12, colorMap=colours, interactive=False, colorMapMenu=False
        )
        self._bar.setImageItem(item, insert_in=self.plotItem)
        self._bar.axis.enableAutoSIPrefix(False)
        self._bar.axis.setTextPen(theme.muted())
        self._bar.axis.setLabel(html.escape(image.scale.title), color=theme.muted().name())
        for (row, column), value in np.ndenumerate(image.values if image.numbered else np.empty((0, 0))):
            light = colours.map((value - low) / (high - low), "qcolor").lightness() > 130
            text = pg.TextItem(f"{value:.3g}", "black" if light else "white", anchor=(0.5, 0.5))
            text.setPos(item.mapToParent(column + 0.5, row + 0.5))
            self.addItem(text, ignoreBounds=True)


def _line(x: Any, y: Any, curve: Curve) -> Any:
    if len(x) <= MOST_SMOOTH_POINTS:
        return pg.PlotCurveItem(x, y, pen=line_pen(curve), connect="finite", antialias=True)
    return pg.PlotDataItem(x, y, pen=line_pen(curve, thin=True), connect="finite")


def _placed(axis: Axis, values: Any) -> Any:
    """Where values lie along an axis."""
    numbers = np.asarray(values, float)
    return np.log10(np.where(numbers > 0, numbers, np.nan)) if axis.log else numbers


def _short(value: float) -> str:
    for scale, prefix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= max(scale, 1e4) * 0.9999:
            return f"{value / scale:.3g}{prefix}"
    return f"{float(f'{value:.3g}'):g}"
