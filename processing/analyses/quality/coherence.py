"""Magnitude-squared coherence, and how much of it chance gives."""

from dataclasses import dataclass

import numpy as np

from processing.continuous.method import Range, Welch
from processing.continuous.reading.trace import Trace
from processing.continuous.spectra import fourier, hann, in_band, window_starts
from processing.continuous.steps import steps
from processing.progress import Progress
from processing.stream import Indices, Samples

LEAST_WINDOWS = 8


@dataclass(frozen=True)
class Coherence:
    frequencies_hz: Samples
    values: Samples
    chance: float
    """Unrelated signals exceed this at one frequency in twenty."""

    def mean(self, band_hz: Range) -> float | None:
        inside = in_band(self.frequencies_hz, band_hz)
        return (
            float(self.values[inside].mean())
            if inside.any() and band_hz[1] <= self.frequencies_hz[-1]
            else None
        )


def coherence(dry: Trace, wet: Trace, method: Welch, band_hz: Range, progress: Progress) -> Coherence | None:
    """Of two traces on one clock; None if too few windows fit."""
    length, starts = window_starts(dry.usable & wet.usable, dry.rate_hz, method)
    if (
        len(starts) < LEAST_WINDOWS
        or (independent := _independent_windows(starts, length)) < LEAST_WINDOWS / 2
    ):
        return None
    first, second = steps(progress, 2)
    frequencies_hz, x = fourier(dry, starts, length, band_hz[1], first)
    _, y = fourier(wet, starts, length, band_hz[1], second)
    xy, xx, yy = (np.abs(np.einsum("ij,ij->j", a, b.conj())) for a, b in ((x, y), (x, x), (y, y)))
    shown = in_band(frequencies_hz, band_hz)
    return Coherence(frequencies_hz[shown], (xy**2 / (xx * yy))[shown], 1 - 0.05 ** (1 / (independent - 1)))


def _independent_windows(starts: Indices, length: int) -> float:
    """Windows that overlap count for less, by the square of their tapers' correlation."""
    taper = hann(length)
    alike = np.append(np.fft.irfft(np.abs(np.fft.rfft(taper, 2 * length)) ** 2)[:length] / (taper @ taper), 0)
    total, apart = float(len(starts)), 1
    while apart < len(starts) and (distances := starts[apart:] - starts[:-apart]).min() < length:
        total, apart = total + 2 * float(np.sum(alike[np.minimum(distances, length)] ** 2)), apart + 1
    return len(starts) ** 2 / total
