"""95 % intervals for figures of an ongoing signal, by a block bootstrap.

Neighbouring samples are alike, so whole chunks of time are resampled. benchmarks/calibration checks how
often each interval holds the truth.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from processing.continuous.method import Resampling
from processing.stream import Samples

Interval = tuple[float, float]

LEAST_CHUNKS = 5
MOST_CHUNKS = 40


def chunk_count(rows: int, least_rows: float) -> int:
    """Fewer than would fit, since short chunks are alike at their edges, which narrows an interval."""
    fitting = rows // max(least_rows, 1)
    return int(np.clip(min(fitting, max(2 * math.sqrt(fitting), LEAST_CHUNKS)), 1, MOST_CHUNKS))


def in_chunks(rows: Samples, count: int) -> Samples:
    """The sums of `count` runs of rows, of nearly equal length."""
    return np.add.reduceat(rows, np.arange(count) * len(rows) // count, axis=0)


def interval(
    groups: Sequence[Samples], statistic: Callable[..., Samples], method: Resampling
) -> Interval | None:
    """The estimate, give or take Student's t times its bootstrap standard error.

    Each group is chunks x sums, and independent of the others. `statistic` takes each group's total, with
    the sums along the last axis. Percentiles would be too narrow for the few chunks of a short block.
    """
    if not method.resamples or min(map(len, groups)) < LEAST_CHUNKS:
        return None
    generator, totals = np.random.default_rng(method.seed), [group.sum(axis=0) for group in groups]
    freedoms, variances = np.array([len(group) - 1 for group in groups]), np.empty(len(groups))
    with np.errstate(all="ignore"):
        for index, group in enumerate(groups):
            weights = generator.multinomial(len(group), np.full(len(group), 1 / len(group)), method.resamples)
            resampled = statistic(*totals[:index], weights @ group, *totals[index + 1 :])
            variances[index] = resampled.var() * len(group) / freedoms[index]
        estimate, variance = float(statistic(*totals)), float(variances.sum())
    if not math.isfinite(estimate + variance):
        return None
    freedom = variance**2 / np.sum(variances**2 / freedoms) if variance > 1e-100 else 1.0
    half = student_quantile(0.975, freedom) * math.sqrt(variance)
    return estimate - half, estimate + half


def dry_minus_wet(
    dry: Sequence[Samples],
    wet: Sequence[Samples],
    counts: Sequence[int],
    statistic: Callable[..., Samples],
    method: Resampling,
) -> tuple[float, Interval | None]:
    """Of a statistic of each system's groups of rows, where each group is cut into its count of chunks.

    Both systems saw the same brain, so their chunks are drawn together.
    """

    def difference(*sums: Samples) -> Samples:
        dry_sums, wet_sums = zip(*(np.split(both, 2, axis=-1) for both in sums), strict=True)
        return statistic(*dry_sums) - statistic(*wet_sums)

    groups = [np.hstack([in_chunks(x, n), in_chunks(y, n)]) for x, y, n in zip(dry, wet, counts, strict=True)]
    return float(difference(*(group.sum(axis=0) for group in groups))), interval(groups, difference, method)


def counted(values: Samples) -> Samples:
    """Rows of (value, 1), for `mean_of`."""
    return np.column_stack([values, np.ones(len(values))])


def mean_of(sums: Samples) -> Samples:
    return sums[..., 0] / sums[..., 1]


def mapped(bounds: Interval | None, function: Callable[[float], float]) -> Interval | None:
    return bounds and (float(function(bounds[0])), float(function(bounds[1])))


def student_quantile(share: float, freedom: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, share))


def student_tail(t: float, freedom: float) -> float:
    """The chance of a value over `t`."""
    from scipy.special import stdtr

    return float(stdtr(freedom, -t))


def decibels(ratio: Samples) -> Samples:
    with np.errstate(divide="ignore", invalid="ignore"):
        return 10 * np.log10(ratio)
