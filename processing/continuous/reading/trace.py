"""A signal ready to analyse."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from processing import filters
from processing.channels.signals import Signal
from processing.continuous.method import Range
from processing.continuous.reading.masks import Mask, with_ends
from processing.stream import Samples

Filter = Callable[[Samples, float], Samples]
"""Takes values and their rate. It raises `AnalysisError` if the rate is too low."""

RINGING_S = 0.25
"""Left out beside each hole in a filtered signal, and at the recording's ends."""


@dataclass(frozen=True, eq=False)
class Trace:
    signal: Signal
    clock: str
    """The stream whose time `times_s` is."""
    rate_hz: float
    times_s: Samples
    values: Samples
    """Finite everywhere, but meaningful only where `usable`. Their offset is arbitrary."""
    chosen: Mask
    holes: Mask
    suspect: Mask
    """Would be proposed as an artifact, in this signal or in one that it is compared with."""
    recorded_mean: float
    recorded_sd: float

    @property
    def usable(self) -> Mask:
        return self.chosen & ~self.holes

    @property
    def seconds(self) -> float:
        return np.count_nonzero(self.usable) / self.rate_hz

    def filtered(self, apply: Filter) -> "Trace":
        holes = with_ends(self.holes, round(RINGING_S * self.rate_hz))
        return replace(self, values=apply(self.values, self.rate_hz), holes=holes)


def chebyshev(band_hz: Range) -> Filter:
    return lambda values, rate_hz: filters.filter_zero_phase(
        filters.chebyshev_band(*band_hz, rate_hz), values
    )


def butterworth(band_hz: Range) -> Filter:
    return lambda values, rate_hz: filters.filter_zero_phase(filters.butterworth(*band_hz, rate_hz), values)
