"""Legends, set in rows above the axes so that they never hide data."""

from dataclasses import dataclass

from matplotlib.lines import Line2D

from app.figures.canvas import Box, Canvas
from app.figures.curves import LINE_STYLES, MARKERS
from app.figures.lettering import Lettering, width
from app.figures.style import TICK_SIZE, curve_colour
from processing.sheet import HeadMap, Plot, Role

ROW_HEIGHT = 9.0
_SAMPLE_WIDTH, _SPACE, _BETWEEN = 13.0, 3.0, 9.0


@dataclass(frozen=True)
class Entry:
    label: str
    colour: str
    style: str
    role: Role


def entries(plot: Plot | HeadMap) -> list[Entry]:
    curves = plot.curves if isinstance(plot, Plot) else ()
    return list(dict.fromkeys(Entry(c.label, curve_colour(c), c.style, c.role) for c in curves if c.label))


def shared_entries(plots: tuple[Plot | HeadMap, ...]) -> list[Entry]:
    """One legend for them all, if the longest holds every other; else nothing."""
    each = [entries(plot) for plot in plots]
    longest = max(each, key=len, default=[])
    return longest if sum(map(bool, each)) > 1 and all(set(one) <= set(longest) for one in each) else []


def legend_rows(
    legend: list[Entry], room: float, lettering: Lettering
) -> list[list[tuple[float, str, Entry]]]:
    """Each entry with its distance from the left and its drawable label."""
    rows: list[list[tuple[float, str, Entry]]] = []
    x = room
    for entry in legend:
        label = lettering.shorten(entry.label, TICK_SIZE, room - _SAMPLE_WIDTH - _SPACE)
        needed = _SAMPLE_WIDTH + _SPACE + width(label, TICK_SIZE)
        if x + needed > room:
            rows.append([])
            x = 0.0
        rows[-1].append((x, label, entry))
        x += needed + _BETWEEN
    return rows


def draw_legend(canvas: Canvas, box: Box, legend: list[Entry]) -> None:
    for index, row in enumerate(legend_rows(legend, box.width, canvas.lettering)):
        middle = box.top + (index + 0.5) * ROW_HEIGHT
        for x, label, entry in row:
            _draw_sample(canvas, Box(box.left + x, middle, _SAMPLE_WIDTH, 0), entry)
            canvas.text(box.left + x + _SAMPLE_WIDTH + _SPACE, middle + TICK_SIZE * 0.35, label, TICK_SIZE)


def _draw_sample(canvas: Canvas, place: Box, entry: Entry) -> None:
    left, y, wide, _ = canvas.shares(place)
    if entry.style == "bars":
        canvas.fill(Box(place.left + 2, place.top - 2.5, place.width - 4, 5), entry.colour)
    elif entry.style == "points":
        point = Line2D([left + wide / 2], [y], marker=MARKERS[entry.role], markersize=3.6, markeredgewidth=0)
        canvas.figure.add_artist(point).set(color=entry.colour)
    else:
        line = Line2D([left, left + wide], [y, y], color=entry.colour)
        canvas.figure.add_artist(line).set(**LINE_STYLES[entry.style])
