"""Welch's method, on the windows that fit between a signal's holes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from processing.continuous.intervals import chunk_count
from processing.continuous.method import Range, Welch
from processing.continuous.reading.masks import Mask, any_in, runs
from processing.continuous.reading.reader import Reader
from processing.continuous.reading.trace import Trace
from processing.progress import Progress
from processing.stream import Indices, Samples

LEAST_WINDOWS = 4
NOTABLE_DB = 1.0
USABLE_SHARE = 0.45
"""Of the rate. Nearer its Nyquist frequency, an amplifier's own filter hides the signal."""
_CHUNK_WINDOWS = 2  # A bootstrap's chunk lasts at least as long as so many windows.
_BATCH_SAMPLES = 1 << 17


@dataclass(frozen=True, eq=False)
class Periodograms:
    frequencies_hz: Samples
    times_s: Samples
    """Each window's middle."""
    density: Samples
    """Windows x frequencies, in µV²/Hz."""
    suspect: Mask
    chunks: int
    """How many a bootstrap should make of the windows."""

    @property
    def mean(self) -> Samples:
        return self.density.mean(axis=0)

    def power(self, band_hz: Range) -> Samples:
        """Each window's, in µV²: the integral of its density, taken as straight between the bins."""
        return self.density @ band_weights(self.frequencies_hz, band_hz)


def periodograms(
    reader: Reader, who: Sequence[str], trace: Trace, method: Welch, top_hz: float, progress: Progress
) -> Periodograms | None:
    """Up to `top_hz`, as far as the rate allows. None, with a warning, if too few windows fit."""
    length, starts = window_starts(trace.usable, trace.rate_hz, method)
    if len(starts) < LEAST_WINDOWS:
        reader.warn(who, too_few_windows(len(starts), method))
        return None
    frequencies_hz, spectra = fourier(trace, starts, length, top_hz, progress)
    return Periodograms(
        frequencies_hz,
        trace.times_s[starts] + length / 2 / trace.rate_hz,
        spectra.real**2 + spectra.imag**2,
        any_in(trace.suspect, starts, starts + length),
        chunk_count(len(starts), _CHUNK_WINDOWS / (1 - method.overlap)),
    )


def warn_of_artifacts(
    reader: Reader,
    who: Sequence[str],
    figure: str,
    in_decibels: Callable[..., Samples],
    groups: Sequence[Samples],
    suspects: Sequence[Mask],
) -> None:
    """If a figure of the groups' mean rows changes much when their suspect rows are left out."""
    clean = [rows[~suspect] for rows, suspect in zip(groups, suspects, strict=True)]
    if min(map(len, clean)) == 0:
        reader.warn(who, f"all of the time looks like artifacts, so {figure} says little of the EEG.")
        return
    given, without = (float(in_decibels(*(rows.mean(axis=0) for rows in x))) for x in (groups, clean))
    if abs(given - without) > NOTABLE_DB:
        reader.warn_of_artifacts(who, figure, f"{given:z.1f} dB", f"{without:z.1f} dB")


def too_few_windows(count: int, method: Welch) -> str:
    return (
        f"only {count} windows of {method.window_s:g} s fit between the gaps and artifacts, and "
        f"{LEAST_WINDOWS} are needed. Choose a longer span or a shorter window."
    )


def reaches(reader: Reader, who: Sequence[str], trace: Trace, top_hz: float) -> bool:
    """Warns if the rate is too low."""
    if top_hz > USABLE_SHARE * trace.rate_hz:
        reader.warn(who, f"a rate of {trace.rate_hz:g} Hz is too low to measure up to {top_hz:g} Hz.")
    return top_hz <= USABLE_SHARE * trace.rate_hz


def window_starts(usable: Mask, rate_hz: float, method: Welch) -> tuple[int, Indices]:
    """A window's length in samples, and where each begins."""
    length = max(round(method.window_s * rate_hz), 2)
    hop = max(length - round(method.overlap * length), 1)
    starts = (np.arange(start, stop - length + 1, hop) for start, stop in runs(usable))
    return length, np.concatenate([np.empty(0, np.int64), *starts])


def hann(length: int) -> Samples:
    return np.hanning(length + 1)[:-1]


def fourier(
    trace: Trace, starts: Indices, length: int, top_hz: float, progress: Progress
) -> tuple[Samples, NDArray[np.complex128]]:
    """Frequencies, and windows x frequencies, scaled so that a squared modulus is a one-sided density."""
    step_hz, taper = trace.rate_hz / length, hann(length)
    bins = min(int(top_hz / step_hz) + 2, (length + 1) // 2)
    taper *= np.sqrt(2 / (trace.rate_hz * (taper @ taper)))
    windows, spectra = sliding_window_view(trace.values, length), np.empty((len(starts), bins), complex)
    batch = max(_BATCH_SAMPLES // length, 1)
    for first in range(0, len(starts), batch):
        progress(first / len(starts))
        rows = windows[starts[first : first + batch]]
        rows -= rows.mean(axis=1, keepdims=True)
        rows *= taper
        spectra[first : first + batch] = np.fft.rfft(rows)[:, :bins]
    spectra[:, 0] /= np.sqrt(2)
    return np.arange(bins, dtype=float) * step_hz, spectra


def in_band(frequencies_hz: Samples, band_hz: Range) -> Mask:
    """Edges included, also where an odd rate moves the bins off them by a hair."""
    slack_hz = 0.1 * (frequencies_hz[1] - frequencies_hz[0])
    return (frequencies_hz >= band_hz[0] - slack_hz) & (frequencies_hz <= band_hz[1] + slack_hz)


def band_weights(frequencies_hz: Samples, band_hz: Range) -> Samples:
    """The trapezoid rule's, for edges that need not fall on bins."""
    step_hz = frequencies_hz[1]
    reach = np.clip((np.array(band_hz)[:, np.newaxis] - frequencies_hz) / step_hz, -1, 1)
    below, above = reach - reach * np.abs(reach) / 2
    return step_hz * (above - below)
