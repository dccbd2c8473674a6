"""The filters that an `EpochMethod` asks for, in their order."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from processing import filters
from processing.evoked.method import EpochMethod
from processing.session import Session
from processing.stream import Samples

MethodT = TypeVar("MethodT", bound=EpochMethod)

PAPER_MAINS_HZ = 60.0


@dataclass(frozen=True, eq=False)
class Chain:
    """A causal chain is levelled between its two stages, as the auditory ERP paper's appendix describes."""

    first: filters.Sections
    second: filters.Sections
    zero_phase: bool
    hold_samples: int

    def __call__(self, run: Samples) -> Samples:
        """The filtered run. The held start holds no EEG, so it is NaN."""
        if not len(self.first) + len(self.second):
            return run
        if self.zero_phase:
            return filters.filter_zero_phase(np.vstack([self.first, self.second]), run)
        if len(run) <= self.hold_samples:
            return np.full(len(run), np.nan)
        if not self.hold_samples:
            return filters.filter_causal(np.vstack([self.first, self.second]), run)
        levelled = filters.filter_levelled(self.first, self.second, run, self.hold_samples)
        return np.append(np.full(self.hold_samples, np.nan), levelled)


def with_mains(method: MethodT, session: Session) -> MethodT:
    """With the mains frequency settled, so that both systems get one filter and the result says which."""
    stated = (stream.info.mains_hz for stream in session.streams if stream.info.mains_hz)
    return replace(method, mains_hz=method.mains_hz or next(stated, PAPER_MAINS_HZ))


def notch_frequencies(method: EpochMethod) -> list[float]:
    return [method.mains_hz or PAPER_MAINS_HZ] * method.notch_mains + list(method.notches_hz)


@lru_cache(maxsize=8)
def design_chain(method: EpochMethod, rate_hz: float) -> Chain:
    """Raises `AnalysisError` if the rate is too low for the band."""
    nothing = np.empty((0, 6))
    low_hz, high_hz = method.band_hz
    first = [
        filters.notch(hz, rate_hz, method.notch_q) for hz in notch_frequencies(method) if hz < rate_hz / 2
    ]
    second = nothing
    if method.filter == "bessel":
        first.append(filters.bessel(None, high_hz, rate_hz, method.bessel_low_pass_poles))
        second = filters.bessel(low_hz, None, rate_hz, method.bessel_high_pass_poles)
    elif method.filter == "butterworth":
        second = filters.butterworth(low_hz, high_hz, rate_hz, method.butterworth_order)
    elif method.filter == "chebyshev":
        second = filters.chebyshev_band(low_hz, high_hz, rate_hz)
    return Chain(np.vstack([nothing, *first]), second, method.zero_phase, round(method.hold_s * rate_hz))
