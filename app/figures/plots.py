"""One plot in its box, with margins measured from its labels."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.ticker import FixedLocator

from app.figures import curves
from app.figures.canvas import Box, Canvas
from app.figures.lettering import width
from app.figures.scales import COLOUR_BAR_ROOM, draw_colour_bar, set_number_ticks
from app.figures.style import LABEL_SIZE, MUTED, TICK_SIZE
from processing.sheet import Axis, Plot

_LEAST_LEFT_MARGIN = 36.0  # So that the axes of most plots line up.
_RIGHT_MARGIN = 9.0
_LONGEST_CATEGORY = 64.0
_LINE = LABEL_SIZE + 1.5


def draw_plot(canvas: Canvas, box: Box, plot: Plot) -> None:
    axes = canvas.axes(box)
    colours = curves.draw_image(axes, plot, plot.image) if plot.image else None
    _draw_contents(axes, plot)

    y_title = canvas.lettering.wrap(plot.y.title, LABEL_SIZE, box.height - 14)[:2]
    y_labels = _set_y_ticks(canvas, axes, plot.y, box.height - 26)
    widest = max((width(label, TICK_SIZE) for label in y_labels), default=0.0)
    left = max(_LEAST_LEFT_MARGIN, widest + 9 + _LINE * len(y_title))
    inner = box.inset(left=left, right=COLOUR_BAR_ROOM if colours else _RIGHT_MARGIN)
    tick_room = _set_x_ticks(canvas, axes, plot.x, inner.width)
    inner = inner.inset(bottom=tick_room + _LINE + 10)
    if plot.equal_scales:
        inner = _with_equal_scales(axes, inner, plot)
        _set_y_ticks(canvas, axes, plot.y, inner.height)
        _set_x_ticks(canvas, axes, plot.x, inner.width)
    axes.set_position(canvas.shares(inner))

    curves.label_guides(axes, plot.guides, canvas.lettering)
    curves.label_marks(axes, plot.marks, canvas.lettering)
    middle_x, middle_y = inner.left + inner.width / 2, inner.top + inner.height / 2
    x_title = canvas.lettering.shorten(plot.x.title, LABEL_SIZE, inner.width + 2 * _RIGHT_MARGIN)
    canvas.text(middle_x, inner.bottom + tick_room + _LINE + 4, x_title, LABEL_SIZE, align="centre")
    for index, line in enumerate(reversed(y_title)):
        x = inner.left - max(widest, 16) - 9 - index * _LINE
        canvas.text(x, middle_y, line, LABEL_SIZE, align="centre", upwards=True)
    if colours and plot.image:
        draw_colour_bar(canvas, inner, colours, plot.image.scale)
    if not (plot.image or plot.marks or any(np.isfinite(curve.y).any() for curve in plot.curves)):
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.5, "No data", transform=axes.transAxes, color=MUTED, ha="center", va="center")


def _draw_contents(axes: Axes, plot: Plot) -> None:
    curves.draw_curves(axes, plot.curves)
    curves.draw_marks(axes, plot.marks)
    # With nothing above zero there is nothing to show, and a logarithmic scale would only complain.
    if plot.x.log and (plot.x.limits or axes.dataLim.x1 > 0):
        axes.set_xscale("log", nonpositive="mask")
    if plot.y.log and (plot.y.limits or axes.dataLim.y1 > 0):
        axes.set_yscale("log", nonpositive="clip" if any(c.style == "bars" for c in plot.curves) else "mask")
    for guide in plot.guides:
        curves.draw_guide(axes, guide)
    if not plot.image and any(curve.style in ("points", "bars") for curve in plot.curves):
        axes.set_xmargin(0.06)
    for axis, set_limits in ((plot.x, axes.set_xlim), (plot.y, axes.set_ylim)):
        if axis.limits and axis.limits[0] != axis.limits[1] and all(map(math.isfinite, axis.limits)):
            set_limits(*axis.limits)
        elif axis.categories and not plot.image:
            set_limits(-0.6, len(axis.categories) - 0.4)
    axes.autoscale_view()
    axes.set_autoscale_on(False)
    # Otherwise matplotlib lays out every tick again, only to place titles that are not used.
    axes.xaxis.set_label_coords(0.5, 0)
    axes.yaxis.set_label_coords(0, 0.5)
    axes.set_title("", y=1)


def _set_y_ticks(canvas: Canvas, axes: Axes, axis: Axis, room: float) -> list[str]:
    if not axis.categories:
        return set_number_ticks(axes.yaxis, log=axis.log, room=room)
    step = math.ceil(len(axis.categories) * (TICK_SIZE + 0.5) / room)
    names = [canvas.lettering.shorten(name, TICK_SIZE, _LONGEST_CATEGORY) for name in axis.categories[::step]]
    _name_ticks(canvas, axes.yaxis, names, step)
    return names


def _set_x_ticks(canvas: Canvas, axes: Axes, axis: Axis, room: float) -> float:
    """Returns the height that the labels need."""
    if not axis.categories:
        set_number_ticks(axes.xaxis, log=axis.log, room=room)
        return TICK_SIZE + 2
    each = room / (len(axis.categories) + 0.2) - 2
    words = [canvas.lettering.drawable(word) for name in axis.categories for word in name.split()]
    if all(width(word, TICK_SIZE) <= each for word in words):
        wrapped = [canvas.lettering.wrap(name, TICK_SIZE, each)[:3] for name in axis.categories]
        _name_ticks(canvas, axes.xaxis, ["\n".join(lines) for lines in wrapped], 1)
        return (TICK_SIZE + 1.5) * max(map(len, wrapped))
    step = math.ceil(len(axis.categories) * (TICK_SIZE + 0.5) / room)
    names = [canvas.lettering.shorten(name, TICK_SIZE, 44) for name in axis.categories[::step]]
    _name_ticks(canvas, axes.xaxis, names, step, rotation=90)
    return max(width(name, TICK_SIZE) for name in names) + 2


def _name_ticks(canvas: Canvas, drawn: DrawnAxis, names: list[str], step: int, rotation: float = 0) -> None:
    font = canvas.lettering.keywords("".join(names), TICK_SIZE)["fontproperties"]
    drawn.set_major_locator(FixedLocator(range(0, step * len(names), step)))
    drawn.set_ticklabels(names, fontproperties=font, rotation=rotation)


def _with_equal_scales(axes: Axes, box: Box, plot: Plot) -> Box:
    """Shrinks the box where limits were chosen, and otherwise widens the view to fill it."""
    (x0, x1), (y0, y1) = axes.get_xlim(), axes.get_ylim()
    scale = min(box.width / abs(x1 - x0), box.height / abs(y1 - y0))
    if plot.x.limits or plot.y.limits or plot.image:
        wide, high = scale * abs(x1 - x0), scale * abs(y1 - y0)
        return Box(box.left + (box.width - wide) / 2, box.top + box.height - high, wide, high)
    for set_limits, middle, room in (
        (axes.set_xlim, (x0 + x1) / 2, box.width),
        (axes.set_ylim, (y0 + y1) / 2, box.height),
    ):
        set_limits(middle - room / scale / 2, middle + room / scale / 2)
    return box
