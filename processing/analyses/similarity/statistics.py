"""The t-test of r between signals whose samples are not independent, and canonical correlation."""

import math

import numpy as np

from processing.continuous.intervals import student_tail
from processing.progress import Progress, each
from processing.stream import Samples

SHIFTS = 19
"""The greatest of so many is exceeded by chance once in twenty."""
_LONGEST_LAG_S = 10.0
_RANK_TOLERANCE = 1e-8


def effective_samples(x: Samples, y: Samples, rate_hz: float) -> float:
    """By Bartlett's formula: N over the sum, at every lag, of the product of the two autocorrelations."""
    count = len(x)
    lags = np.arange(1, min(count // 5, round(_LONGEST_LAG_S * rate_hz)) + 1)
    first, second = (_autocorrelation(values, len(lags)) for values in (x, y))
    return count / max(1 + 2 * float(np.sum(first * second * count / (count - lags))), 1.0)


def t_test(r: float, samples: float) -> tuple[float, float]:
    """t, and its two-sided p."""
    t = r * math.sqrt((samples - 2) / max(1 - r * r, 1e-15))
    return t, 2 * student_tail(abs(t), samples - 2)


def canonical_correlations(dry: Samples, wet: Samples, progress: Progress) -> tuple[Samples, float]:
    """Of two sets of signals x times, greatest first; and the 95 % chance level of the first."""
    x, y = _whitened(dry), _whitened(wet)

    def correlations(shift: int) -> Samples:
        cut = x.shape[1] - shift
        products = x[:, :cut] @ y[:, shift:].T + x[:, cut:] @ y[:, :shift].T
        return np.minimum(np.linalg.svd(products, compute_uv=False), 1.0)

    shifts = [x.shape[1] * n // (SHIFTS + 1) for n in range(1, SHIFTS + 1)]
    return correlations(0), float(max(correlations(shift)[0] for shift in each(shifts, progress)))


def _autocorrelation(values: Samples, lags: int) -> Samples:
    """From lag 1. Block by block, since one long transform would leave the processor's cache."""
    length = 1 << lags.bit_length()
    blocks = np.pad(values - values.mean(), (0, -len(values) % length + length)).reshape(-1, length)
    spectra = np.fft.rfft(blocks, 2 * length)
    # Each block with itself and the next, which a delay of half the transform places after it.
    reaching = spectra[:-1] + spectra[1:] * (-1) ** np.arange(length + 1)
    sums = np.fft.irfft(np.sum(spectra[:-1].conj() * reaching, axis=0))
    return sums[1 : lags + 1] / sums[0]


def _whitened(rows: Samples) -> Samples:
    """Orthonormal rows. A signal that is a sum of the others adds none."""
    rows = rows - rows.mean(axis=1, keepdims=True)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(rows @ rows.T)
    kept = values > _RANK_TOLERANCE * values[-1]
    return (vectors[:, kept] / np.sqrt(values[kept])).T @ rows
