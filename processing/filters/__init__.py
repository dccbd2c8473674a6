"""IIR filters, as second-order sections in scipy's layout.

They are designed and run with numpy alone, because importing `scipy.signal` takes longer than a whole
analysis of a session. The tests hold every design and every output against scipy's.
"""

from processing.filters.design import Sections, bessel, butterworth, chebyshev_band, notch
from processing.filters.running import (
    RunningFilter,
    by_run,
    filter_causal,
    filter_levelled,
    filter_zero_phase,
)

__all__ = [
    "RunningFilter",
    "Sections",
    "bessel",
    "butterworth",
    "by_run",
    "chebyshev_band",
    "filter_causal",
    "filter_levelled",
    "filter_zero_phase",
    "notch",
]
