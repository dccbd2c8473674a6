"""Filter designs: an analogue low-pass prototype, moved to its band, then made digital."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from processing.errors import AnalysisError

Sections = NDArray[np.float64]
"""Rows of (b0, b1, b2, 1, a1, a2). `numpy.vstack` puts filters in series."""
_Roots = NDArray[np.complex128]

PASS_LOSS_DB = 0.5
STOP_LOSS_DB = 40.0
_REAL = 1e-12


@dataclass(frozen=True)
class _Prototype:
    """An analogue low-pass filter whose gain is 1 at 0 Hz, and whose edge is at 1 radian a second."""

    zeros: _Roots
    poles: _Roots


def notch(frequency_hz: float, rate_hz: float, q: float = 10.0) -> Sections:
    """The notch of the auditory ERP paper's Tables 3 to 5, which `scipy.signal.iirnotch` is not."""
    _check_edges(frequency_hz, None, rate_hz)
    angle = 2 * math.pi * frequency_hz / rate_hz
    radius = 1 - angle / (2 * q)
    numerator = np.array([1, -2 * math.cos(angle), 1])
    denominator = np.array([1, -2 * radius * math.cos(angle), radius**2])
    gain = max(abs(np.polyval(numerator, end) / np.polyval(denominator, end)) for end in (1, -1))
    return np.concatenate([numerator / gain, denominator])[np.newaxis]


def butterworth(low_hz: float | None, high_hz: float | None, rate_hz: float, order: int = 4) -> Sections:
    """Passes `low_hz` to `high_hz` (-3 dB). None for one edge makes a low-pass or a high-pass."""
    poles = -np.exp(1j * np.pi * np.arange(1 - order, order, 2) / (2 * order))
    return _digital(_Prototype(np.empty(0, complex), poles), low_hz, high_hz, rate_hz)


def bessel(low_hz: float | None, high_hz: float | None, rate_hz: float, order: int = 4) -> Sections:
    """Passes `low_hz` to `high_hz` (-3 dB). None for one edge makes a low-pass or a high-pass."""
    return _digital(_bessel_prototype(order), low_hz, high_hz, rate_hz)


@cache
def _bessel_prototype(order: int) -> _Prototype:
    terms = [math.perm(order + k, 2 * k) / (2**k * math.factorial(k)) for k in range(order + 1)]
    poles = np.roots(terms).astype(complex)
    below, above = 0.0, float(order + 1)
    for _ in range(60):
        middle = (below + above) / 2
        passes = abs(np.prod(poles / (poles - 1j * middle))) ** 2 > 0.5
        below, above = (middle, above) if passes else (below, middle)
    return _Prototype(np.empty(0, complex), poles / below)


def chebyshev_band(low_hz: float, high_hz: float, rate_hz: float) -> Sections:
    """The Chebyshev II band-pass of least order that loses at most 0.5 dB in the band, and at least 40 dB
    at half the low edge and at 4/3 of the high edge. Its order is its number of sections.
    """
    _check_edges(low_hz, high_hz, rate_hz)
    if high_hz * 4 / 3 >= rate_hz / 2:
        raise AnalysisError(
            f"A rate of {rate_hz:g} Hz is too low for a {low_hz:g}-{high_hz:g} Hz Chebyshev filter, which "
            f"needs more than {high_hz * 8 / 3:.4g} Hz. Choose a lower band."
        )
    low, high, *stops = (_warped(hz, rate_hz) for hz in (low_hz, high_hz, low_hz / 2, high_hz * 4 / 3))
    nearer_stop = min(abs(stop**2 - low * high) / (stop * (high - low)) for stop in stops)
    stop_ratio = math.sqrt(10 ** (STOP_LOSS_DB / 10) - 1)
    depth = math.acosh(stop_ratio / math.sqrt(10 ** (PASS_LOSS_DB / 10) - 1))
    order = math.ceil(depth / math.acosh(nearer_stop))

    stop_edge = math.cosh(depth / order)
    angles = np.pi * np.arange(1 - order, order, 2) / (2 * order)
    zeros = 1j * stop_edge / np.sin(angles[angles != 0])
    poles = -stop_edge / np.sinh(math.asinh(stop_ratio) / order + 1j * angles).astype(complex)
    return _digital(_Prototype(zeros, poles), low_hz, high_hz, rate_hz)


def _check_edges(low_hz: float | None, high_hz: float | None, rate_hz: float) -> None:
    edges = [edge for edge in (low_hz, high_hz) if edge is not None]
    if not edges or edges[0] <= 0 or edges != sorted(set(edges)):
        raise AnalysisError("A filter's edges must be above 0 Hz, with the lower first.")
    if edges[-1] >= rate_hz / 2:
        raise AnalysisError(
            f"A rate of {rate_hz:g} Hz is too low for a filter at {edges[-1]:g} Hz. "
            f"Choose a band below {rate_hz / 2:g} Hz."
        )


def _warped(frequency_hz: float, rate_hz: float) -> float:
    """The analogue frequency that the bilinear transform takes to `frequency_hz`."""
    return math.tan(math.pi * frequency_hz / rate_hz)


def _digital(prototype: _Prototype, low_hz: float | None, high_hz: float | None, rate_hz: float) -> Sections:
    _check_edges(low_hz, high_hz, rate_hz)
    low, high = (_warped(edge or 0.0, rate_hz) for edge in (low_hz, high_hz))
    zeros, poles = prototype.zeros, prototype.poles
    at_origin = np.zeros(len(poles) - len(zeros))
    if not low:
        zeros, poles, centre = zeros * high, poles * high, 0.0
    elif not high:
        zeros, poles, centre = np.append(low / zeros, at_origin), low / poles, math.inf
    else:
        zeros, poles = np.append(_to_band(zeros, low, high), at_origin), _to_band(poles, low, high)
        centre = math.sqrt(low * high)
    at_nyquist = -np.ones(len(poles) - len(zeros))
    sections = _pair_up(np.append((1 + zeros) / (1 - zeros), at_nyquist), (1 + poles) / (1 - poles))

    delays = np.exp(-2j * math.atan(centre) * np.arange(3))
    sections[0, :3] /= np.prod((sections[:, :3] @ delays) / (sections[:, 3:] @ delays)).real
    return sections


def _to_band(roots: _Roots, low: float, high: float) -> _Roots:
    middles = roots * (high - low) / 2
    spreads = np.sqrt(middles**2 - low * high)
    return np.concatenate([middles + spreads, middles - spreads])


def _pair_up(zeros: _Roots, poles: _Roots) -> Sections:
    """The sharpest poles take the nearest zeros and run last, which keeps rounding errors small."""
    free, rows = _couples(zeros), []
    for couple in sorted(_couples(poles), key=lambda roots: -np.abs(roots).max()):
        nearest = free.pop(int(np.argmin([abs(roots[0] - couple[0]) for roots in free])))
        rows.append([*_quadratic(nearest), *_quadratic(couple)])
    return np.array(rows[::-1])


def _couples(roots: _Roots) -> list[_Roots]:
    """Conjugates together, and real roots two by two. An odd one out is joined by a root at 0."""
    real = np.sort(roots[np.abs(roots.imag) <= _REAL].real)
    couples = np.append(real, np.zeros(len(real) % 2)).astype(complex).reshape(-1, 2)
    return [np.array([root, root.conjugate()]) for root in roots[roots.imag > _REAL]] + list(couples)


def _quadratic(couple: _Roots) -> tuple[float, float, float]:
    return 1.0, -couple.sum().real, couple.prod().real
