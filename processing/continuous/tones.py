"""Finds a signal generator's tones in a spectrum."""

import numpy as np
from numpy.typing import NDArray

from processing.stream import Samples, Stream

LOBE_BINS = 2
"""A Hann window spreads a tone over this many bins on either side."""
_MAINS_WIDTH_HZ = 0.3


def lobe(peak: int) -> slice:
    return slice(max(peak - LOBE_BINS, 0), peak + LOBE_BINS + 1)


def is_mains(frequencies_hz: Samples, stream: Stream, mains_hz: float | None) -> NDArray[np.bool_]:
    """Hum would pass for one of the generator's tones. Where the mains is unknown, both kinds count."""
    known = mains_hz or stream.info.mains_hz
    return (
        np.abs(frequencies_hz[:, np.newaxis] - ([known] if known else [50, 60])).min(axis=1) < _MAINS_WIDTH_HZ
    )
