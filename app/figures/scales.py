"""Ticks, and colour bars."""

import math

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from numpy.typing import ArrayLike

from app.figures.canvas import Box, Canvas
from app.figures.lettering import width
from app.figures.style import LABEL_SIZE, TICK_SIZE
from processing.sheet import Axis

COLOUR_BAR_ROOM = 46.0


def set_number_ticks(drawn: DrawnAxis, *, log: bool, room: float) -> list[str]:
    """Fixes ticks about `room` points of axis can hold, and returns their labels."""
    low, high = sorted(drawn.get_view_interval())
    most = int(np.clip(room / (40 if drawn.axis_name == "x" else 20), 2, 8))  # type: ignore[attr-defined]
    locator: ticker.Locator = ticker.MaxNLocator(most + 1, steps=[1, 2, 5, 10], min_n_ticks=3)
    if log and low > 0 and high / low > 8:
        between = (1.0, 2.0, 5.0) if 3 * math.log10(high / low) <= most + 2 else (1.0,)
        locator = ticker.LogLocator(subs=between, numticks=most + 3)
    slack = 1e-9 * (abs(low) if log else high - low)
    ticks = [
        tick for tick in locator.tick_values(low, high) if low - slack <= tick <= high * (1 + 1e-9) + slack
    ]
    labels = _plain_numbers(ticks, same_digits=not log)
    drawn.set_major_locator(ticker.FixedLocator(ticks))
    drawn.set_major_formatter(ticker.FixedFormatter(labels))
    drawn.set_minor_locator(ticker.NullLocator())
    return labels


def colour_scale(values: ArrayLike, scale: Axis, *, diverging: bool = False) -> ScalarMappable:
    known = np.asarray(values, float)
    known = known[np.isfinite(known) & ((known > 0) | (not scale.log))]
    low, high = scale.limits or ((known.min(), known.max()) if known.size else (1.0, 1.0))
    if diverging and not scale.limits:
        high = max(abs(low), abs(high))
        low = -high
    if low == high:
        low, high = (low / 2, high * 2) if scale.log else (low - 0.5, high + 0.5)
    norm = LogNorm(low, high) if scale.log and low > 0 else Normalize(low, high)
    # Red and blue would read as dry and wet.
    return ScalarMappable(norm, colormaps["PRGn" if diverging else "viridis"])


def ink_on(colours: ScalarMappable, value: float) -> str:
    """Black or white, whichever can be read on a value's colour."""
    red, green, blue, _ = colours.to_rgba(np.array([value]))[0]
    return "black" if 0.299 * red + 0.587 * green + 0.114 * blue > 0.5 else "white"


def draw_colour_bar(canvas: Canvas, beside: Box, colours: ScalarMappable, scale: Axis) -> None:
    box = Box(beside.right + 5, beside.top, 5, beside.height)
    bar = canvas.figure.colorbar(colours, cax=canvas.axes(box))
    labels = set_number_ticks(bar.ax.yaxis, log=isinstance(colours.norm, LogNorm), room=box.height)
    x = box.right + 8 + max((width(label, TICK_SIZE) for label in labels), default=0) + LABEL_SIZE
    title = canvas.lettering.shorten(scale.title, LABEL_SIZE, box.height + 30)
    canvas.text(x, box.top + box.height / 2, title, LABEL_SIZE, align="centre", upwards=True)


def _plain_numbers(ticks: list[float], *, same_digits: bool) -> list[str]:
    """Without mathtext or an offset, so that each can be read by itself."""
    if any(tick and not 1e-4 <= abs(round(tick, 15)) < 1e7 for tick in ticks if abs(tick) > 1e-15):
        return [f"{tick:.6g}".replace("e+0", "e").replace("e-0", "e-").replace("-", "−") for tick in ticks]
    needed = [len(f"{tick:.10f}".rstrip("0").partition(".")[2]) for tick in ticks]
    digits = [max(needed)] * len(ticks) if same_digits and ticks else needed
    return [f"{tick:z.{count}f}".replace("-", "−") for tick, count in zip(ticks, digits, strict=True)]
