"""The peak of an average in a window."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from processing.evoked.bootstrap import Interval, greatest_interval, latency_interval
from processing.evoked.method import Range
from processing.stream import Samples

LEAST_SAMPLES = 3


@dataclass(frozen=True)
class Peak:
    amplitude_uv: float
    latency_ms: float
    at_edge: bool
    """Whether it is the window's first or last sample, and so perhaps a slope rather than a peak."""
    amplitude_interval_uv: Interval | None = None
    latency_interval_ms: Interval | None = None
    clear: bool | None = None
    """Whether its interval lies on its own side of zero; None without an interval."""


def within(times_s: Samples, window_ms: Range) -> NDArray[np.bool_]:
    """The times in a window, both ends included."""
    times_ms = np.round(times_s * 1000, 6)
    return (times_ms >= window_ms[0]) & (times_ms <= window_ms[1])


def find_peak(
    wave: Samples, errors: Samples | None, times_s: Samples, window_ms: Range, sign: Literal[-1, 1]
) -> Peak | None:
    """The greatest (`sign` 1) or least value, with intervals if there are `resampled_errors`."""
    window = within(times_s, window_ms)
    if np.count_nonzero(window) < LEAST_SAMPLES:
        return None
    upright, times_ms = sign * wave[window], np.round(times_s[window] * 1000, 6)
    best = int(np.argmax(upright))
    found = float(sign * upright[best]), float(times_ms[best]), best in (0, len(upright) - 1)
    if errors is None:
        return Peak(*found)
    upright_errors = sign * errors[:, window]
    low, high = greatest_interval(upright, upright_errors)
    interval = (low, high) if sign > 0 else (-high, -low)
    return Peak(*found, interval, latency_interval(upright, upright_errors, times_ms), clear=low > 0)
