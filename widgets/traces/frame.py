"""Where times, lanes and microvolts lie on the screen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QRect
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QWidget

from processing.display.lanes import Lane
from processing.stream import Samples

Times = TypeVar("Times", float, Samples)

_CLOCK_STEPS_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600)
_TICK_SPACING_PX = 64
_LONGEST_BAR_PX = 64
_LEAST_LABEL_PX = 7.5


@dataclass(frozen=True)
class Frame:
    plot: QRect
    lanes: Sequence[Lane]
    start_s: float
    span_s: float
    lane_uv: float
    """Between the baselines of neighbouring lanes."""

    @property
    def stop_s(self) -> float:
        return self.start_s + self.span_s

    @property
    def lane_px(self) -> float:
        return self.plot.height() / len(self.lanes)

    def x(self, time_s: Times) -> Times:
        return self.plot.left() + (time_s - self.start_s) * (self.plot.width() / self.span_s)

    def time_s(self, x: float) -> float:
        return self.start_s + (x - self.plot.left()) * self.span_s / self.plot.width()

    def y(self, row: float) -> float:
        """The top of a lane."""
        return self.plot.top() + row * self.lane_px

    def lane_at(self, y: float) -> Lane:
        return self.lanes[min(max(int((y - self.plot.top()) / self.lane_px), 0), len(self.lanes) - 1)]

    @property
    def label_step(self) -> int:
        """Where lanes are too low for a label each, only every so many has one."""
        return math.ceil(_LEAST_LABEL_PX / self.lane_px)

    def labelled_lane_at(self, y: float) -> Lane:
        """The one whose label is nearest, since a label can be taller than its lane."""
        labelled = self.lanes[:: self.label_step]
        place = round(((y - self.plot.top()) / self.lane_px - 0.5) / self.label_step)
        return labelled[min(max(place, 0), len(labelled) - 1)]

    def heights(self, stream: str | None) -> list[tuple[float, float]]:
        """The top and bottom of each run of lanes that show a stream, or of all lanes."""
        if stream is None:
            return [(self.y(0), self.y(len(self.lanes)))]
        shown = [any(trace.stream == stream for trace in lane.traces) for lane in self.lanes]
        return [(self.y(first), self.y(stop)) for inside, first, stop in runs(shown) if inside]

    def scale_bar(self) -> tuple[float, float]:
        """A round number of microvolts, and its length in pixels."""
        px_per_uv = self.lane_px / self.lane_uv
        bar_uv = round_down(_LONGEST_BAR_PX / px_per_uv)
        return bar_uv, bar_uv * px_per_uv


def small_font(widget: QWidget) -> QFont:
    font = widget.font()
    font.setPointSizeF(font.pointSizeF() * 0.9)
    return font


def round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(value))
    return max((step * decade for step in (2, 5) if step * decade <= value), default=decade)


def runs(values: Sequence[object]) -> list[tuple[object, int, int]]:
    """Each run of equal values, with where it starts and stops."""
    found, start = [], 0
    for value, run in groupby(values):
        found.append((value, start, start := start + len(list(run))))
    return found


def round_times_s(start_s: float, span_s: float, width_px: float) -> Samples:
    """Where a time axis has its ticks."""
    least_s = span_s * _TICK_SPACING_PX / width_px
    step_s = next((step for step in _CLOCK_STEPS_S if step >= least_s), math.ceil(least_s / 3600) * 3600)
    return (
        np.arange(math.ceil(start_s / step_s), math.floor((start_s + span_s) / step_s) + 1, dtype=np.float64)
        * step_s
    )


def clock_text(time_s: float) -> str:
    """As `1:02:03`, `2:03.5` or `0:04`."""
    minutes, hundredths = divmod(round(abs(time_s) * 100), 6000)
    hours, minutes = divmod(minutes, 60)
    seconds = f"{hundredths / 100:05.2f}".rstrip("0").rstrip(".")
    sign = "−" if time_s <= -0.005 else ""
    return f"{sign}{hours}:{minutes:02}:{seconds}" if hours else f"{sign}{minutes}:{seconds}"
