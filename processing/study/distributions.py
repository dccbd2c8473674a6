"""Student's t and Fisher's F, through the beta distribution.

Importing scipy's takes a sixth of the time of a whole study. The tests hold these against scipy's.
"""

import math
from functools import lru_cache

_PRECISION = 1e-13
_MOST_STEPS = 2000


def t_below(t: float, freedom: float) -> float:
    """The share of the distribution below `t`."""
    tail = _beta_below(freedom / (freedom + t * t), freedom / 2, 0.5) / 2
    return tail if t < 0 else 1 - tail


def t_quantile(share: float, freedom: float) -> float:
    """For a share over a half."""
    return math.sqrt(f_quantile(2 * share - 1, 1, freedom))


@lru_cache  # A study's figures mostly have the same number of subjects.
def f_quantile(share: float, upper_freedom: float, lower_freedom: float) -> float:
    """Solves for the complement, which keeps its digits where F is huge."""
    rest = _beta_quantile(1 - share, lower_freedom / 2, upper_freedom / 2)
    return lower_freedom * (1 - rest) / (upper_freedom * rest) if rest else math.inf


def _beta_quantile(share: float, a: float, b: float) -> float:
    """Newton's method, with bisection wherever it would leave what is known to hold the answer."""
    low, high, x = 0.0, 1.0, a / (a + b)
    for _ in range(_MOST_STEPS):
        excess = _beta_below(x, a, b) - share
        low, high = (low, x) if excess > 0 else (x, high)
        step = excess * x * (1 - x) / (_beta_factor(x, a, b) or math.nan)
        if abs(step) <= _PRECISION * x or high - low <= _PRECISION * x:
            break
        x = x - step if low < x - step < high else (low + high) / 2
    return x


def _beta_below(x: float, a: float, b: float) -> float:
    """By its continued fraction, evaluated with Lentz's method."""
    if x > (a + 1) / (a + b + 2):
        return 1 - _beta_below(1 - x, b, a)
    fraction, forward, backward = 1.0, 1.0, 0.0
    for step in range(1, _MOST_STEPS):
        m, odd = divmod(step, 2)
        term = (-(a + m) * (a + b + m) if odd else m * (b - m)) * x / ((a + step - 1) * (a + step))
        forward, backward = 1 + term / forward, 1 / (1 + term * backward)
        fraction *= forward * backward
        if abs(forward * backward - 1) < _PRECISION / 100:
            break
    return _beta_factor(x, a, b) / (a * fraction)


def _beta_factor(x: float, a: float, b: float) -> float:
    """x^a (1 - x)^b over the beta function."""
    if not 0 < x < 1:
        return 0.0
    return math.exp(
        a * math.log(x) + b * math.log1p(-x) + math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
    )
