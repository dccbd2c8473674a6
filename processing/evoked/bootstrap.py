"""95 % intervals for what is read off an average, by resampling its trials.

`benchmarks/calibration/erp.py` checks how often each holds the truth.
"""

import math
from collections.abc import Sequence

import numpy as np

from processing.stream import Indices, Samples

Interval = tuple[float, float]

LEAST_TRIALS = 10
TAIL = 0.025
_Z = 1.96
# A time that trails the peak by more standard errors than this is taken not to be the true peak's.
_PLAUSIBLE_LEAD = 3.0
_DRAWS_AT_A_TIME = 1 << 20


def resampled_errors(
    epochs: Sequence[Samples], trials: Sequence[Indices], resamples: int, seed: int
) -> list[Samples]:
    """For each signal's epochs, how far each resample's average is from their own: resamples x times.

    `trials` numbers the epochs. Signals that were recorded together share their background EEG, so a trial
    is drawn for all of them at once.
    """
    everyone = np.unique(np.concatenate(trials))
    count, generator = len(everyone), np.random.default_rng(seed)
    residuals = [(rows - rows.mean(axis=0)) * (_widening(len(rows)) / len(rows)) for rows in epochs]
    errors = [np.empty((resamples, rows.shape[1])) for rows in epochs]
    step = max(1, _DRAWS_AT_A_TIME // count)
    for start in range(0, resamples, step):
        size = min(step, resamples - start)
        draws = generator.integers(count, size=(size, count)) + count * np.arange(size)[:, np.newaxis]
        surplus = np.bincount(draws.ravel(), minlength=size * count).reshape(size, count) - 1.0
        for error, residual, numbers in zip(errors, residuals, trials, strict=True):
            error[start : start + size] = surplus[:, np.searchsorted(everyone, numbers)] @ residual
    return errors


def correlation_interval(first: Samples, second: Samples, errors: Sequence[Samples]) -> Interval:
    """For the r that a repeat of the session, with as many trials, would be expected to give.

    A resampled average holds the noise twice: the sample's and the resample's. Its r is therefore drawn
    towards the r of the noise, and plain percentiles miss. Here the two averages are first shrunk to the
    power and covariance that remain without their noise, and the resampled noise is added to that.
    """
    averages = _centred(np.stack([first, second]))
    sizes = np.linalg.norm(averages, axis=1, keepdims=True)
    averages, noise = averages / sizes, _centred(np.stack(errors, axis=1)) / sizes
    observed = averages @ averages.T
    noise_products = np.einsum("bit,bjt->ij", noise, noise) / len(noise)
    clean = _power(observed - noise_products, 0.5) @ _power(observed, -0.5) @ averages
    repeats = clean + noise
    z = _fisher(correlation(repeats[:, 0], repeats[:, 1]))
    low, high = np.tanh(_fisher(observed[0, 1]) - np.quantile(z - z.mean(), [1 - TAIL, TAIL]))
    return float(low), float(high)


def greatest_interval(wave: Samples, errors: Samples) -> Interval:
    """For the greatest value of the noise-free wave.

    The greatest of many noisy values is too great, and percentiles would find a peak in pure noise. The
    lower bound therefore allows for every time at which the peak could plausibly be. The upper need
    not: it holds if the bound at the true peak's time does.
    """
    standard_errors = errors.std(axis=0)
    best = np.argmax(wave)
    lead_errors = (errors - errors[:, [best]]).std(axis=0)
    plausible = wave[best] - wave <= _PLAUSIBLE_LEAD * lead_errors
    scores = errors[:, plausible] / np.maximum(standard_errors[plausible], np.finfo(float).tiny)
    critical = np.quantile(scores.max(axis=1), 1 - TAIL)
    return float(np.max(wave - critical * standard_errors)), float(np.max(wave + _Z * standard_errors))


def latency_interval(wave: Samples, errors: Samples, times: Samples) -> Interval:
    """Percentiles of the time of the greatest value. Each sample stands for the half-step on either side."""
    found = times[np.argmax(wave + errors, axis=1)]
    half_step = (times[1] - times[0]) / 2
    low, high = np.quantile(found, [TAIL, 1 - TAIL], method="nearest")
    return float(low - half_step), float(high + half_step)


def correlation(first: Samples, second: Samples) -> Samples:
    """Pearson r along the last axis; NaN where a wave is constant."""
    x, y = _centred(first), _centred(second)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.clip(np.vecdot(x, y) / np.sqrt(np.vecdot(x, x) * np.vecdot(y, y)), -1, 1)


def _widening(count: int) -> float:
    """Few trials understate their own spread: Bessel's correction, and Student's t over the normal's z."""
    return math.sqrt(count / (count - 1)) * (1 + (_Z**2 + 1) / (4 * (count - 1)))


def _centred(waves: Samples) -> Samples:
    return waves - waves.mean(axis=-1, keepdims=True)


def _fisher(r: Samples) -> Samples:
    return np.arctanh(np.clip(r, -1 + 1e-12, 1 - 1e-12))


def _power(matrix: Samples, exponent: float) -> Samples:
    """Of a symmetric matrix, leaving out directions in which it is not positive."""
    values, vectors = np.linalg.eigh(matrix)
    positive = values > 1e-12
    return (vectors[:, positive] * values[positive] ** exponent) @ vectors[:, positive].T
