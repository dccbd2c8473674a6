"""The traces as pixels. The picture is kept, so a frame paints only the columns that have changed.

Columns are counted from time 0 and stored in a circle, so scrolling moves no pixels. Lines are filled in
from each column's envelope rather than stroked, so their cost does not depend on the pen's width.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor, QImage, QPainter

from processing.display.envelope import Block, Feed
from processing.display.lanes import Lane, traces_by_stream
from processing.sheet import Role
from processing.stream import Samples

INKS = (Role.NEUTRAL, Role.WET, Role.DRY)
"""From the bottom layer to the top."""

_SLICES = 2  # To a pixel, across, and
_STEPS = 8  # down, which together smooth the lines.
_FULL = _SLICES * _STEPS
_BITS = 16  # Each ink is counted in its own 16 bits of one number, so that one pass serves them all.
_REACH_LANES = 1.5  # A trace is cut off this far from its baseline, so that one loose lead hides no others.
_BATCH_COLUMNS = 128  # Keeps the working arrays in the processor's cache.


@dataclass(frozen=True)
class Layout:
    """In the screen's own pixels."""

    width: int
    height: int
    pixel_ratio: float
    span_s: float
    lane_uv: float

    @property
    def column_s(self) -> float:
        return self.span_s / self.width


class Picture:
    def __init__(
        self, layout: Layout, lanes: Sequence[Lane], feeds: Mapping[str, Feed], colours: Sequence[QColor]
    ) -> None:
        """`colours` are the background's, then those of `INKS`."""
        self.layout = layout
        placed = traces_by_stream(lanes)
        self._feeds = [feeds[name] for name in placed]
        traces = [entry for entries in placed.values() for entry in entries]
        lane_steps = _STEPS * layout.height / len(lanes)
        self._baselines = np.array([(row + 0.5) * lane_steps for row, _ in traces], np.float32)
        self._steps_per_uv = np.float32(lane_steps / layout.lane_uv)
        self._ceilings = np.maximum(self._baselines - _REACH_LANES * lane_steps, 0)
        self._floors = np.minimum(self._baselines + _REACH_LANES * lane_steps, _STEPS * layout.height)
        inks = [INKS.index(Role.NEUTRAL if trace.bad else trace.role) for _, trace in traces]
        self._inks = 2.0 ** (_BITS * np.array(inks))
        self._pen_slices = round(_SLICES * layout.pixel_ratio)
        self._palette = _blends(colours)
        self.pixels = np.empty((layout.height, layout.width), np.uint32)
        self._image = QImage(self.pixels.data, layout.width, layout.height, QImage.Format.Format_RGB32)
        self._first: int | None = None

    def show(self, start_s: float, changed_from_s: float = math.inf) -> None:
        """Scrolls to `start_s`, and draws what came into view and all from `changed_from_s` on."""
        width, column_s = self.layout.width, self.layout.column_s
        first = round(start_s / column_s)
        stop, drawn = first + width, first - width if self._first is None else self._first
        changed = math.floor(min(max(changed_from_s / column_s - self._pen_slices, first), stop))
        kept_from, kept_to = max(first, drawn), min(changed, drawn + width)
        stale = [(first, kept_from), (kept_to, stop)] if kept_from < kept_to else [(first, stop)]
        for begin, end in stale:
            if begin < end:
                self._draw(begin, end)
        self._first = first

    def paint(self, painter: QPainter, left: float, top: float) -> None:
        ratio, width = self.layout.pixel_ratio, self.layout.width
        x, y, seam = round(left * ratio), round(top * ratio), (self._first or 0) % width
        painter.save()
        painter.scale(1 / ratio, 1 / ratio)
        painter.drawImage(x, y, self._image, seam, 0, width - seam, self.layout.height)
        if seam:
            painter.drawImage(x + width - seam, y, self._image, 0, 0, seam, self.layout.height)
        painter.restore()

    def _draw(self, start: int, stop: int) -> None:
        lead = self._pen_slices // 2
        slices = np.arange(start * _SLICES - lead, stop * _SLICES - lead + self._pen_slices, dtype=np.float64)
        tops, bottoms = self._strokes(slices * (self.layout.column_s / _SLICES))
        for done in range(0, stop - start, _BATCH_COLUMNS):
            batch = slice(done * _SLICES, (done + _BATCH_COLUMNS) * _SLICES)
            pixels = self._fill(tops[batch], bottoms[batch])
            self.pixels[:, (start + done + np.arange(len(pixels))) % self.layout.width] = pixels.T

    def _strokes(self, edges_s: Samples) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Where the pen begins and ends, in steps down each slice: slices x traces."""
        lows, highs = (np.hstack(x) for x in zip(*(f.envelope(edges_s) for f in self._feeds), strict=True))
        half_pen = _STEPS * self.layout.pixel_ratio / 2
        tops = self._baselines - self._widened(np.fmax, highs) * self._steps_per_uv - half_pen
        bottoms = self._baselines - self._widened(np.fmin, lows) * self._steps_per_uv + half_pen
        # These turn NaN into the ceiling at both ends, which is a stroke of no length.
        limited = (np.fmin(np.fmax(y, self._ceilings), self._floors) for y in (tops, bottoms))
        first, last = (np.rint(y).astype(np.int32) for y in limited)
        return first, last

    def _widened(self, extreme: np.ufunc, values: Block) -> Block:
        for _ in range(self._pen_slices - 1):
            values = extreme(values[:-1], values[1:])
        return values

    def _fill(self, tops: NDArray[np.int32], bottoms: NDArray[np.int32]) -> NDArray[np.uint32]:
        """Columns x rows of pixels. Ink is added where a stroke begins and taken away where it ends."""
        columns, rows = len(tops) // _SLICES, self.layout.height + 2
        column_starts = (np.arange(len(tops)) // _SLICES * rows)[:, None]
        row, step = np.divmod(np.stack([tops, bottoms]), _STEPS)
        ink = np.stack([self._inks, -self._inks])[:, None]
        places, amounts = row + column_starts, step * ink
        changes = np.bincount(
            np.concatenate([places, places + 1], axis=None),
            np.concatenate([_STEPS * ink - amounts, amounts], axis=None),
            columns * rows,
        )
        counts = np.minimum(np.cumsum(changes.astype("<i8")).view("<u2"), _FULL).reshape(columns, rows, -1)
        blend = (counts[..., 0] * (_FULL + 1) + counts[..., 1]) * (_FULL + 1) + counts[..., 2]
        return self._palette.take(blend[:, :-2])


def _blends(colours: Sequence[QColor]) -> NDArray[np.uint32]:
    """The pixel for every amount of each ink."""
    mixed, *inks = (np.array([c.red(), c.green(), c.blue()], float) for c in colours)
    # Thin lines look pale if partly covered pixels are mixed in proportion.
    cover = (np.linspace(0, 1, _FULL + 1) ** 0.8)[:, None]
    for ink in inks:
        mixed = mixed[..., None, :] * (1 - cover) + ink * cover
    red, green, blue = np.rint(mixed).astype(np.uint32).reshape(-1, 3).T
    return np.uint32(0xFF000000) | red << 16 | green << 8 | blue
