"""One clock's time as a function of another's: a single rate, and a new offset after each jump."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from processing.stream import Samples, Stream

CRYSTAL_TOLERANCE = 200e-6
"""How far two amplifiers' rates may be expected to differ before anything is measured."""


@dataclass(frozen=True, eq=False)
class ClockMap:
    """target = offset + slope x source, with the offset of the segment that the source time is in."""

    offsets_s: Samples
    breaks_s: Samples
    """The source times at which the second, third, ... segments begin."""
    slope: float = 1.0
    slope_error: float = CRYSTAL_TOLERANCE

    @classmethod
    def line(cls, offset_s: float, slope: float = 1.0) -> "ClockMap":
        return cls(np.array([offset_s]), np.empty(0), slope)

    def __call__(self, times_s: ArrayLike) -> Samples:
        times = np.asarray(times_s, float)
        return self.offsets_s[np.searchsorted(self.breaks_s, times, side="right")] + self.slope * times

    def inverse(self) -> "ClockMap":
        """Where a jump backwards makes two source times share a target time, the jump is split evenly."""
        breaks_s = (self.offsets_s[:-1] + self.offsets_s[1:]) / 2 + self.slope * self.breaks_s
        return ClockMap(
            -self.offsets_s / self.slope, np.maximum.accumulate(breaks_s), 1 / self.slope, self.slope_error
        )

    def then(self, other: "ClockMap") -> "ClockMap":
        """This map followed by `other`."""
        breaks_s = np.union1d(self.breaks_s, self.inverse()(other.breaks_s))
        inside_s, slope = times_in_segments(breaks_s), self.slope * other.slope
        error = math.hypot(self.slope_error, other.slope_error)
        return ClockMap(other(self(inside_s)) - slope * inside_s, breaks_s, slope, error)


def times_in_segments(breaks_s: Samples) -> Samples:
    """One time inside each segment."""
    if not len(breaks_s):
        return np.zeros(1)
    return np.concatenate([breaks_s[:1] - 1, (breaks_s[:-1] + breaks_s[1:]) / 2, breaks_s[-1:] + 1])


def fit_clock_map(
    source_s: Samples,
    target_s: Samples,
    breaks_s: Samples,
    least_noise_s: float,
    prior: ClockMap | None = None,
) -> ClockMap:
    """Least squares with an offset for each segment. A crystal keeps its rate, so they share the slope.

    Points that span too little time to show the slope leave it near `prior`'s. A segment with no point takes
    the offset of the last that has one.
    """
    prior = prior or ClockMap.line(0.0)
    segment = np.searchsorted(breaks_s, source_s, side="right")
    sizes = np.bincount(segment)
    filled = np.flatnonzero(sizes)
    group, counts = (np.cumsum(sizes > 0) - 1)[segment], sizes[filled]
    source_mean, target_mean = (np.bincount(group, values) / counts for values in (source_s, target_s))
    x, y = source_s - source_mean[group], target_s - target_mean[group]
    spread = float(x @ x)
    free_slope = float(x @ y) / spread if spread else prior.slope
    scatter = float(np.sum((y - free_slope * x) ** 2)) / max(len(x) - len(filled) - 1, 1)
    precision, prior_precision = spread / max(scatter, least_noise_s**2), prior.slope_error**-2
    if (free_slope - prior.slope) ** 2 * precision > 25 * (1 + precision / prior_precision):
        prior_precision = 0.0  # Five standard errors apart: the points know better.
    slope = (free_slope * precision + prior.slope * prior_precision) / (precision + prior_precision)
    latest = np.maximum(np.searchsorted(filled, np.arange(len(breaks_s) + 1), side="right") - 1, 0)
    offsets_s = (target_mean - slope * source_mean)[latest]
    return ClockMap(offsets_s, breaks_s, slope, (precision + prior_precision) ** -0.5)


def restarts_s(stream: Stream) -> Samples:
    """The stream times amid gaps of estimated length, after which the stream's time cannot be trusted."""
    gaps = [gap for gap in stream.gaps if not gap.exact]
    return np.array([stream.time_s(gap.sample) - (gap.missing + 1) / 2 / stream.rate_hz for gap in gaps])
