"""Sets of samples, as masks and as rows of (start, stop)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from processing.stream import Indices, Samples

Mask = NDArray[np.bool_]


def runs(mask: Mask) -> Indices:
    """Rows of [start, stop) for each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def filled(rows: Indices, length: int) -> Mask:
    mask = np.zeros(length, bool)
    for start, stop in np.maximum(rows, 0):
        mask[start:stop] = True
    return mask


def widened(mask: Mask, samples: int) -> Mask:
    return filled(runs(mask) + np.array([-samples, samples]), len(mask))


def with_ends(mask: Mask, samples: int) -> Mask:
    """Widened, and with as many samples at either end."""
    mask = widened(mask, samples)
    mask[:samples] = mask[max(len(mask) - samples, 0) :] = True
    return mask


def within(times_s: Samples, ranges_s: ArrayLike) -> Mask:
    """Which of some rising times lie in any of the ranges [start, stop)."""
    return filled(np.searchsorted(times_s, np.reshape(ranges_s, (-1, 2))), len(times_s))


def merged(ranges: Samples) -> Samples:
    """In order, with those that touch made one."""
    ranges = ranges[ranges[:, 0] < ranges[:, 1]]
    if not len(ranges):
        return ranges
    starts, stops = np.sort(ranges, axis=0).T
    apart = starts[1:] > stops[:-1]
    return np.column_stack([starts[np.append(True, apart)], stops[np.append(apart, True)]])


def in_frames(values: NDArray, length: int) -> NDArray:
    """Rows of `length` samples, the last filled up with zeros."""
    return np.pad(values, (0, -len(values) % length)).reshape(-1, length)


def any_in(mask: Mask, starts: Indices, stops: Indices) -> Mask:
    """Whether the mask is True anywhere in each [start, stop)."""
    rows = runs(mask)
    return np.searchsorted(rows[:, 0], stops) > np.searchsorted(rows[:, 1], starts, side="right")
