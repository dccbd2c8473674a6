"""What goes inside a plot's axes: curves, guides, marks and an image."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from app.figures.lettering import Lettering
from app.figures.scales import colour_scale, ink_on
from app.figures.style import MUTED, TICK_SIZE, curve_colour
from processing.sheet import Curve, Guide, Image, Mark, Plot, Role, place_bars
from resources import ROLE_COLOURS

LINE_STYLES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.0, "linestyle": "-", "alpha": 1.0},
    "faint": {"linewidth": 0.5, "linestyle": "-", "alpha": 0.35},
    "dashed": {"linewidth": 0.9, "linestyle": (0, (4, 2)), "alpha": 1.0},
}
# Shapes as well as colours, for print in black and white.
MARKERS = {Role.DRY: "o", Role.WET: "s", Role.CONTROL: "^", Role.NEUTRAL: "o"}
_MOST_VECTOR_POINTS = 3000
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.6}


def draw_curves(axes: Axes, curves: tuple[Curve, ...]) -> None:
    bars = [curve for curve in curves if curve.style == "bars"]
    for curve in curves:
        if curve.style == "bars":
            _draw_bars(axes, curve, bars)
        elif curve.style == "points":
            _draw_points(axes, curve)
        else:
            _draw_line(axes, curve)


def draw_guide(axes: Axes, guide: Guide) -> None:
    colour = MUTED if guide.role is Role.NEUTRAL else ROLE_COLOURS[guide.role]
    if guide.until is not None:
        span = axes.axvspan if guide.axis == "x" else axes.axhspan
        span(guide.value, guide.until, color=colour, alpha=0.12, linewidth=0, zorder=0.5)
    else:
        line = axes.axvline if guide.axis == "x" else axes.axhline
        line(guide.value, color=colour, linewidth=0.6, linestyle=(0, (3, 2)), zorder=1.5)


def label_guides(axes: Axes, guides: tuple[Guide, ...], lettering: Lettering) -> None:
    """Once the limits are final. A label is given once, and steps aside from the one before it."""
    placed: dict[str, list[float]] = {"x": [], "y": []}
    for guide in {g.label: g for g in reversed(guides) if g.label}.values():
        upright, index = guide.axis == "x", int(guide.axis == "y")
        to_share = axes.transScale + axes.transLimits
        value = guide.value if guide.until is None or upright else max(guide.value, guide.until)
        share = float(to_share.transform((value, value))[index])
        if not (-0.001 <= share <= 1.001 or guide.until is not None):
            continue
        share = min(max(share, 0.0), 1.0)
        crowd = sum(abs(share - other) < (0.25 if upright else 0.08) for other in placed[guide.axis])
        placed[guide.axis].append(share)
        flipped = share > 0.8 if upright else share > 0.92 or guide.until is not None
        if upright:
            at, shift = (share, 1.0), (-2 if flipped else 2, -1.0 - 8 * crowd)
            ha, va = "right" if flipped else "left", "top"
        else:
            at, shift = (float(crowd % 2 == 0), share), (2 if crowd % 2 else -2, -2 if flipped else 1.5)
            ha, va = "left" if crowd % 2 else "right", "top" if flipped else "bottom"
        colour = MUTED if guide.role is Role.NEUTRAL else ROLE_COLOURS[guide.role]
        note = axes.annotate("", at, shift, "axes fraction", "offset points", ha=ha, va=va, color=colour)
        note.set(zorder=1.6, **lettering.keywords(guide.label, TICK_SIZE - 0.5))


def draw_marks(axes: Axes, marks: tuple[Mark, ...]) -> None:
    for role in {mark.role for mark in marks}:
        x, y = np.array([(mark.x, mark.y) for mark in marks if mark.role is role], float).T
        axes.plot(x, y, MARKERS[role], color=ROLE_COLOURS[role], markersize=3.2, markeredgewidth=0, zorder=4)


def label_marks(axes: Axes, marks: tuple[Mark, ...], lettering: Lettering) -> None:
    """Once the limits are final. Each goes on the side with more room, and clear of the others."""
    to_share, size = axes.transScale + axes.transLimits, axes.get_window_extent().size
    taken: list[tuple[float, float]] = []
    for mark in (mark for mark in marks if mark.text and np.isfinite([mark.x, mark.y]).all()):
        share = to_share.transform((mark.x, mark.y))
        x, y = share * size
        step = -7 if share[1] > 0.5 else 7
        rise = 0
        while any(abs(x - other_x) < 30 and abs(y + rise - other_y) < 7 for other_x, other_y in taken):
            rise += step
        taken.append((x, y + rise))
        left = share[0] > 0.8
        note = axes.annotate("", (mark.x, mark.y), (-4 if left else 4, rise), textcoords="offset points")
        note.set(ha="right" if left else "left", va="center", color=ROLE_COLOURS[mark.role], bbox=_BACKING)
        note.set(**lettering.keywords(mark.text, TICK_SIZE - 0.5))


def draw_image(axes: Axes, plot: Plot, image: Image) -> ScalarMappable:
    colours = colour_scale(image.values, image.scale, diverging=image.diverging)
    values = np.ma.masked_invalid(image.values)
    if not values.size:
        return colours
    x_edges = np.linspace(*image.x_edges, values.shape[1] + 1)
    y_edges = np.linspace(*image.y_edges, values.shape[0] + 1)
    colouring: dict[str, Any] = {"norm": colours.norm, "cmap": colours.cmap}
    if plot.x.log or plot.y.log or image.numbered:
        axes.pcolormesh(x_edges, y_edges, values, rasterized=not image.numbered, **colouring)
    else:
        extent = (*image.x_edges, *image.y_edges)
        axes.imshow(values, aspect="auto", origin="lower", extent=extent, interpolation="none", **colouring)
    if image.numbered:
        whole = bool(np.all(values.compressed() % 1 == 0)) or np.abs(values).max() >= 10
        for (row, column), value in np.ma.ndenumerate(values):
            x, y = x_edges[column : column + 2].mean(), y_edges[row : row + 2].mean()
            text = f"{value:z.{0 if whole else 2}f}"
            axes.text(x, y, text, color=ink_on(colours, value), ha="center", va="center", size=TICK_SIZE)
    return colours


def _draw_line(axes: Axes, curve: Curve) -> None:
    colour = curve_colour(curve)
    if curve.band:
        dense = len(curve.x) > _MOST_VECTOR_POINTS
        axes.fill_between(curve.x, *curve.band, color=colour, alpha=0.18, linewidth=0, rasterized=dense)
    # A value between two breaks has no line to be seen on.
    known = np.pad(np.isfinite(curve.y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    dots: dict[str, Any] = {"marker": "o", "markersize": 1.6, "markevery": alone} if alone.any() else {}
    order = 1.8 if curve.style == "faint" else 2.1 if curve.role is Role.DRY else 2
    axes.plot(curve.x, curve.y, color=colour, zorder=order, **LINE_STYLES[curve.style], **dots)


def _draw_points(axes: Axes, curve: Curve) -> None:
    colour, count = curve_colour(curve), len(curve.x)
    if curve.band:
        axes.vlines(curve.x, *curve.band, color=colour, linewidth=0.8)
    size = 3.6 if count <= 60 else 2.2 if count <= 600 else 1.2
    (points,) = axes.plot(curve.x, curve.y, MARKERS[curve.role], color=colour, markersize=size, zorder=3)
    points.set(markeredgewidth=0, alpha=0.85, rasterized=count > _MOST_VECTOR_POINTS)


def _draw_bars(axes: Axes, curve: Curve, bars: list[Curve]) -> None:
    x, room = place_bars(curve, bars)
    known = np.isfinite(curve.y)
    axes.bar(x[known], np.asarray(curve.y)[known], room, color=curve_colour(curve), linewidth=0)
    if curve.band:
        axes.vlines(x, *curve.band, color="black", linewidth=0.7)
