"""The filter that gives both systems one bandwidth."""

from collections.abc import Sequence

import numpy as np

from processing import filters
from processing.continuous.method import Range, hertz
from processing.continuous.reading.trace import Filter
from processing.errors import AnalysisError
from processing.stream import Samples

PAPER_RATE_HZ = 256.0


def fir_band(band_hz: Range, paper_order: int, rate_hz: float) -> Samples:
    """A Hamming-windowed sinc that lasts as long at any rate. An even order lets it be centred."""
    if band_hz[1] >= rate_hz / 2:
        raise AnalysisError(f"A rate of {rate_hz:g} Hz is too low for {hertz(band_hz)}. Choose a lower band.")
    half = max(round(paper_order / 2 * rate_hz / PAPER_RATE_HZ), 1)
    times_s = np.arange(-half, half + 1) / rate_hz
    low, high = (edge_hz * np.sinc(2 * edge_hz * times_s) for edge_hz in band_hz)
    taps = (high - low) * np.hamming(len(times_s))
    return taps / (taps @ np.cos(np.pi * sum(band_hz) * times_s))


def equaliser(band_hz: Range, paper_order: int, mains_hz: Sequence[float]) -> Filter:
    def equalise(values: Samples, rate_hz: float) -> Samples:
        taps = fir_band(band_hz, paper_order, rate_hz)
        values = np.convolve(np.pad(values, len(taps) // 2, mode="edge"), taps, "valid")
        notches = [filters.notch(hz, rate_hz) for hz in mains_hz if hz < rate_hz / 2]
        return filters.filter_zero_phase(np.vstack(notches), values) if notches else values

    return equalise
