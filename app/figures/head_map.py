"""Electrodes on a head seen from above, coloured by value.

Nothing is interpolated between them: a few electrodes say little about the scalp in between.
"""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Ellipse

from app.figures.canvas import Box, Canvas
from app.figures.lettering import width
from app.figures.scales import COLOUR_BAR_ROOM, colour_scale, draw_colour_bar, ink_on
from app.figures.style import INK, MUTED, TICK_SIZE
from processing.channels.sites import position, short_label
from processing.sheet import HeadMap, Number

_REACH = 1.28
_LARGEST_RADIUS = 0.135


def draw_head_map(canvas: Canvas, box: Box, head: HeadMap) -> None:
    places = _places(head)
    listed = [f"{x} {Number(v)}" for x, v in head.values.items() if x not in places]
    note = canvas.lettering.wrap("Not placed: " + ", ".join(listed), TICK_SIZE, box.width) if listed else []
    if len(note) > 2:
        note = [f"{len(listed)} electrodes have no known place; see the table."]
    for index, line in enumerate(reversed(note)):
        canvas.text(box.left, box.bottom - 6 - index * 8, line, TICK_SIZE, colour=MUTED)
    side = min(box.width - COLOUR_BAR_ROOM, box.height - 6 - 8 * len(note))
    square = Box(box.left + (box.width - COLOUR_BAR_ROOM - side) / 2, box.top, side, side)
    axes = canvas.axes(square)
    _draw_outline(axes)

    values = {label: math.nan if value is None else value for label, value in head.values.items()}
    colours = colour_scale(list(values.values()), head.scale)
    radius, points_per_unit = _radius(list(places.values())), side / (2 * _REACH)
    for label, (x, y) in places.items():
        known = math.isfinite(values[label]) and (values[label] > 0 or not head.scale.log)
        face = colours.to_rgba(np.array([values[label]]))[0] if known else "white"
        edge = {"edgecolor": INK, "linestyle": "-"} if known else {"edgecolor": MUTED, "linestyle": ":"}
        axes.add_artist(Circle((x, y), radius, facecolor=face, linewidth=0.5, zorder=3, **edge))
        name = canvas.lettering.drawable(short_label(label))
        size = min(TICK_SIZE, 1.8 * radius * points_per_unit / max(width(name, 1), 1.7))
        ink = ink_on(colours, values[label]) if known else MUTED
        axes.text(x, y, "", color=ink, ha="center", va="center_baseline", zorder=4).set(
            **canvas.lettering.keywords(name, round(size, 1))
        )
    draw_colour_bar(canvas, square.inset(top=side * 0.12, bottom=side * 0.12), colours, head.scale)


def _places(head: HeadMap) -> dict[str, tuple[float, float]]:
    """A second electrode at a site would hide the first, so it has no place."""
    taken: dict[tuple[float, float], str] = {}
    for label in head.values:
        if place := position(label):
            taken.setdefault(place, label)
    return {label: place for place, label in taken.items()}


def _radius(places: list[tuple[float, float]]) -> float:
    apart = [math.dist(a, b) for index, a in enumerate(places) for b in places[:index]]
    return min([_LARGEST_RADIUS, *(0.49 * distance for distance in apart)])


def _draw_outline(axes: Axes) -> None:
    axes.set(xlim=(-_REACH, _REACH), ylim=(-_REACH, _REACH))
    axes.set_axis_off()
    for side in (-1, 1):
        axes.add_artist(Ellipse((side * 1.02, 0), 0.14, 0.36, fill=False, edgecolor=MUTED, linewidth=0.7))
    axes.add_artist(Circle((0, 0), 1, facecolor="white", edgecolor=MUTED, linewidth=0.7))
    axes.plot([-0.12, 0, 0.12], [0.993, 1.14, 0.993], color=MUTED, linewidth=0.7)
