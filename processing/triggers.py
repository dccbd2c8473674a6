"""Pulses on a trigger line.

The line is first reduced to its changes, which do not depend on how it was cut into chunks.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Rows = NDArray[np.int64]


def find_changes(values: ArrayLike, *, first_sample: int = 0, previous: int = 0) -> Rows:
    """Rows of (sample, new value). `previous` is the last value of the chunk before."""
    line = np.asarray(values)
    where = np.flatnonzero(line[1:] != line[:-1]) + 1
    if len(line) and line[0] != previous:
        where = np.append(0, where)
    return np.column_stack([where + first_sample, line[where]]).astype(np.int64)


def pulses(changes: Rows) -> Rows:
    """Rows of (first sample, code), one for each code put on the line.

    A port's bits can switch a sample apart, so 0, 16, 17, 17, 1, 0 is one pulse of 17.
    """
    samples, codes = changes[:, 0], changes[:, 1]
    before, after = np.append(0, codes)[:-1], np.append(codes, 0)[1:]
    brief = np.append(np.diff(samples) == 1, False)[: len(codes)] & (codes != 0)
    rising = brief & (before == 0) & (codes & after == codes)
    falling = brief & (after == 0) & (codes & before == codes)
    onsets = samples - np.append(False, rising)[:-1]
    keep = (codes != 0) & ~rising & ~falling
    return np.column_stack([onsets[keep], codes[keep]])


def rising_edges(changes: Rows, bit: int) -> Rows:
    """The samples at which one bit goes high."""
    high = (changes[:, 1] >> bit) & 1
    return changes[np.diff(high, prepend=0) == 1, 0]
