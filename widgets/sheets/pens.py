"""How curves and scales of colour look, in a plot and in its key alike."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPen

import resources
from processing.sheet import Axis, Curve, Role
from widgets import theme

DIVERGING = pg.ColorMap([0, 0.5, 1], ["#5E3C99", "#F7F7F7", "#1B7837"])
VIRIDIS = pg.ColorMap(np.linspace(0, 1, 5), ["#440154", "#3B528B", "#21918C", "#5EC962", "#FDE725"])
# As in print. Wet's square shows around a dry point of the same value.
_MARKERS = {Role.WET: ("s", 9), Role.CONTROL: ("t1", 9)}


def curve_colour(curve: Curve) -> QColor:
    if curve.series is None:
        return theme.colour(curve.role)
    return QColor(resources.SERIES_COLOURS[curve.series % len(resources.SERIES_COLOURS)])


def bar_colour(curve: Curve) -> QColor:
    """A grey bar is pale, or it would hide the half of its whisker that lies in it."""
    is_grey = curve.role is Role.NEUTRAL and curve.series is None
    return theme.faded(curve_colour(curve), 0.4 if is_grey else 1)


def line_pen(curve: Curve, *, thin: bool = False) -> QPen:
    faint = curve.style == "faint"
    scale = QGuiApplication.primaryScreen().devicePixelRatio()  # These pens count the screen's own pixels.
    return pg.mkPen(
        theme.faded(curve_colour(curve), 0.45 if faint else 1),
        width=1 if thin or faint else 1.8 * scale,
        style=Qt.PenStyle.DashLine if curve.style == "dashed" else Qt.PenStyle.SolidLine,
    )


def marker(curve: Curve) -> dict[str, Any]:
    symbol, size = _MARKERS.get(curve.role, ("o", 7))
    return {"symbol": symbol, "size": size, "pen": pg.mkPen(None), "brush": pg.mkBrush(curve_colour(curve))}


def colour_limits(values: Any, scale: Axis, *, diverging: bool = False) -> tuple[float, float]:
    low, high = scale.limits or (np.nanmin(values), np.nanmax(values))
    if diverging and not scale.limits:
        high = max(-low, high)
        low = -high
    return (float(low), float(high)) if high > low else (float(low) - 1, float(low) + 1)
