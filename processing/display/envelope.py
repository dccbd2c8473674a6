"""The least and greatest value in each column of a picture, so that no sample is ever skipped."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from processing.stream import Samples

Block = NDArray[np.float32]
Envelope = tuple[Block, Block]
"""Lows and highs, each columns x traces, with NaN where there is nothing to draw."""


class Feed(Protocol):
    """The traces of one stream."""

    def envelope(self, edges_s: Samples) -> Envelope:
        """For the columns between these times."""


def blank(rows: int, traces: int) -> Block:
    return np.full((rows, traces), np.nan, np.float32)


def samples_needed(edges: Samples) -> tuple[int, int]:
    """The samples [start, stop) that `line_envelope` needs for edges counted in samples."""
    return int(np.floor(edges[0])), int(np.floor(edges[-1])) + 2


def line_envelope(values: Block, edges: Samples) -> Envelope:
    """Of the line that joins the samples. `values` holds exactly `samples_needed(edges)`."""
    whole = np.floor(edges)
    before = (whole - whole[0]).astype(np.intp)
    share = (edges - whole).astype(np.float32)[:, None]
    left = values[before]
    at_edges = left + share * (values[before + 1] - left)
    lows, highs = np.fmin(at_edges[:-1], at_edges[1:]), np.fmax(at_edges[:-1], at_edges[1:])
    occupied = np.flatnonzero(before[1:] > before[:-1])
    if len(occupied):
        inside, starts = values[: before[-1] + 1], before[occupied] + 1
        lows[occupied] = np.fmin(lows[occupied], np.fmin.reduceat(inside, starts))
        highs[occupied] = np.fmax(highs[occupied], np.fmax.reduceat(inside, starts))
    return lows, highs


def binned_envelope(lows: Block, highs: Block, edges: Samples) -> Envelope:
    """Of bins already reduced, with edges counted in bins. A column takes every bin that it touches."""
    first = np.clip(np.floor(edges).astype(np.intp), 0, len(lows) - 1)
    last = np.clip(np.ceil(edges[1:]).astype(np.intp) - 1, 0, len(lows) - 1)
    least = np.fmin(np.fmin.reduceat(lows, first)[:-1], lows[last])
    greatest = np.fmax(np.fmax.reduceat(highs, first)[:-1], highs[last])
    empty = (edges[1:] <= 0) | (edges[:-1] >= len(lows)) | (edges[1:] <= edges[:-1])
    least[empty] = greatest[empty] = np.nan
    return least, greatest
