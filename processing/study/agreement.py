"""How well paired dry and wet values agree: Bland and Altman's limits, the ICC, and equivalence."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import ParameterError
from processing.stream import Samples
from processing.study.distributions import f_quantile, t_below, t_quantile

Interval = tuple[float, float]

LEAST_SUBJECTS = 3
ALPHA = 0.05
_Z = 1.96
_LEAST_FREEDOM = 0.05  # A strongly negative ICC leaves next to none, and F is then beyond any float.


class Verdict(StrEnum):
    EQUIVALENT = "equivalent"
    DIFFERENT = "different"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class BlandAltman:
    """Of dry minus wet, with 95 % intervals."""

    bias: float
    sd: float
    bias_interval: Interval
    limits: Interval
    lower_limit_interval: Interval
    upper_limit_interval: Interval


@dataclass(frozen=True)
class Icc:
    """Two-way, absolute agreement, single measures: McGraw and Wong's (A,1), Shrout and Fleiss's (2,1)."""

    value: float
    interval: Interval | None


@dataclass(frozen=True)
class Tost:
    margin: float
    interval: Interval
    """The 90 % interval of the mean difference."""
    p: float | None
    """The greater of the two one-sided tests'. None where all differences are the same."""
    verdict: Verdict


@dataclass(frozen=True)
class Trend:
    """Spearman's rank correlation, with a two-sided p from the t distribution."""

    rho: float
    p: float
    n: int


def bland_altman(dry: ArrayLike, wet: ArrayLike) -> BlandAltman:
    bias, sd, n = _differences(dry, wet)
    t = t_quantile(1 - ALPHA / 2, n - 1)
    # Bland and Altman (1999). The 3 / n of their 1986 paper is this for large n.
    limit_error = sd * math.sqrt(1 / n + _Z**2 / (2 * (n - 1)))
    lower, upper = _around(bias, _Z * sd)
    return BlandAltman(
        bias,
        sd,
        _around(bias, t * sd / math.sqrt(n)),
        (lower, upper),
        _around(lower, t * limit_error),
        _around(upper, t * limit_error),
    )


def tost(dry: ArrayLike, wet: ArrayLike, margin: float) -> Tost:
    """Equivalent if the interval lies inside the margin, and different if it lies wholly beyond it."""
    if not (math.isfinite(margin) and margin > 0):
        raise ParameterError(f"A margin is {margin:g}, but must be a number over 0.")
    bias, sd, n = _differences(dry, wet)
    error = sd / math.sqrt(n)
    low, high = _around(bias, t_quantile(1 - ALPHA, n - 1) * error)
    if sd <= 1e-12 * _size(dry, wet):
        # Copies of one session, or a figure at its ceiling: nothing shows how subjects vary.
        return Tost(margin, (low, high), None, Verdict.INCONCLUSIVE)
    if -margin < low and high < margin:
        verdict = Verdict.EQUIVALENT
    else:
        verdict = Verdict.DIFFERENT if low > margin or high < -margin else Verdict.INCONCLUSIVE
    return Tost(margin, (low, high), t_below((abs(bias) - margin) / error, n - 1), verdict)


def icc(dry: ArrayLike, wet: ArrayLike) -> Icc | None:
    """None where the values do not vary."""
    bias, sd, n = _differences(dry, wet)
    # With two systems, the mean squares of the two-way table follow from sums and differences.
    subjects, systems, error = float(np.var(np.add(dry, wet), ddof=1)) / 2, n * bias**2 / 2, sd**2 / 2
    total = subjects + error + 2 * (systems - error) / n
    if total <= 1e-24 * _size(dry, wet) ** 2:
        return None
    value = (subjects - error) / total
    if not (value < 1 and subjects and error):
        return Icc(value, None)
    a = 2 * value / (n * (1 - value))
    b = 1 + a * (n - 1)
    freedom = (a * systems + b * error) ** 2 / ((a * systems) ** 2 + (b * error) ** 2 / (n - 1))
    if freedom < _LEAST_FREEDOM:
        return Icc(value, None)
    above, below = f_quantile(1 - ALPHA / 2, n - 1, freedom), f_quantile(1 - ALPHA / 2, freedom, n - 1)
    rest = 2 * systems + (n - 2) * error
    low = n * (subjects - above * error) / (above * rest + n * subjects)
    high = n * (below * subjects - error) / (rest + n * below * subjects)
    return Icc(value, (low, high) if low <= value <= high else None)


def trend(x: ArrayLike, y: ArrayLike) -> Trend | None:
    """None with too few subjects, or where either does not vary."""
    first, second = _ranks(np.asarray(x, float)), _ranks(np.asarray(y, float))
    n = len(first)
    if n <= LEAST_SUBJECTS or not (np.ptp(first) and np.ptp(second)):
        return None
    rho = float(np.corrcoef(first, second)[0, 1])
    t = abs(rho) * math.sqrt((n - 2) / max(1 - rho**2, 1e-300))
    # No order of n subjects is rarer than one in n!, whatever the approximation says.
    return Trend(rho, max(2 * t_below(-t, n - 2), 2 / math.factorial(min(n, 20))), n)


def _differences(dry: ArrayLike, wet: ArrayLike) -> tuple[float, float, int]:
    """Their mean, SD and count."""
    differences = np.subtract(dry, wet, dtype=float)
    return float(differences.mean()), float(differences.std(ddof=1)), len(differences)


def _size(dry: ArrayLike, wet: ArrayLike) -> float:
    """Against which a spread is mere rounding."""
    return float(np.abs(np.append(dry, wet)).max())


def _around(centre: float, reach: float) -> Interval:
    return centre - reach, centre + reach


def _ranks(values: Samples) -> Samples:
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")) / 2
