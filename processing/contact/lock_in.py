"""Electrode contact from the samples alone: the size of a headset's carrier tones, and dead channels."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from processing.stream import Carrier, Kind, Samples, StreamInfo

WINDOW_S = 1.0
"""How much signal one reading needs."""

_SEARCH_HZ = np.linspace(-0.5, 0.5, 11)  # A real headset's 130 Hz is 129.96 Hz.
_NOISE_HZ = np.array([-7, -6, -5, -4, -3, 3, 4, 5, 6, 7])  # Clear of the tone, and of hum at 100 and 120 Hz.
_LEAST_RATIO = 5.0  # of a tone to the noise beside it
_LEAST_SHARE = 0.2  # of the electrodes that must show a tone, so that noise on one is not taken for it
_LEAST_UV = 0.01
_RAILED_SHARE = 0.99  # of the amplifier's range


def can_measure(info: StreamInfo) -> bool:
    """Whether the stream may hold carriers, at a rate that lets them be told from the noise."""
    if info.carrier is None:
        return False
    return max(info.carrier.electrode_hz, info.carrier.cmf_hz) + _NOISE_HZ.max() < info.rate_hz / 2


def carrier_amplitudes(samples: ArrayLike, info: StreamInfo) -> Samples:
    """Peak microvolts of each channel's tone and then the CMF's, from `WINDOW_S` of unbroken samples.

    NaN where a channel has no electrode or shows no tone. Each is in proportion to an impedance.
    """
    carrier = info.carrier or Carrier()
    values = np.asarray(samples, np.float64)
    # A channel that clips shows too small a tone, which would pass for a good contact.
    clipped = _at_rail(values, info).any(axis=0)
    usable = _has_electrode(info) & np.isfinite(values).all(axis=0) & ~clipped
    electrodes = np.full(len(info.channels), np.nan)
    if not usable.any():
        return np.append(electrodes, np.nan)
    electrodes[usable] = tone_amplitudes(values[:, usable], info.rate_hz, carrier.electrode_hz)
    shared = tone_amplitudes(values[:, usable], info.rate_hz, carrier.cmf_hz)
    shared = shared[np.isfinite(shared)]
    cmf = float(np.median(shared)) if len(shared) else np.nan
    return np.append(electrodes, cmf)


def tone_amplitudes(values: Samples, rate_hz: float, frequency_hz: float) -> Samples:
    """Each column's peak amplitude within 0.5 Hz of a frequency; NaN where no tone stands out."""
    references = _references(len(values), rate_hz, frequency_hz)
    amplitudes = np.hypot(*(references @ (values - values.mean(axis=0))))
    near, beside = np.split(amplitudes, [len(_SEARCH_HZ)])
    floor = np.maximum(np.sqrt(np.mean(beside**2, axis=0)), _LEAST_UV)
    # One oscillator drives every electrode, so all of them together show its frequency best.
    tone = near[np.argmax(np.sum(near / floor, axis=1))]
    clear = tone > _LEAST_RATIO * floor
    return np.where(clear & (clear.sum() >= _LEAST_SHARE * len(clear)), tone, np.nan)


def dead_channels(samples: ArrayLike, info: StreamInfo) -> NDArray[np.bool_]:
    """Which electrodes are flat, mostly at the rail, or not a number."""
    values = np.asarray(samples)
    stuck = ~(values.max(axis=0) > values.min(axis=0))
    return _has_electrode(info) & (stuck | (_at_rail(values, info).mean(axis=0) > 0.5))


def _has_electrode(info: StreamInfo) -> NDArray[np.bool_]:
    return np.array([channel.kind is not Kind.UNUSED for channel in info.channels])


def _at_rail(values: NDArray[np.floating], info: StreamInfo) -> NDArray[np.bool_]:
    return np.abs(values) >= _RAILED_SHARE * (info.range_uv or np.inf)


@lru_cache(maxsize=8)
def _references(count: int, rate_hz: float, frequency_hz: float) -> Samples:
    """The lock-in's cosines and sines, under a Hann window, scaled to give peak amplitude."""
    frequencies_hz = frequency_hz + np.append(_SEARCH_HZ, _NOISE_HZ)
    phases = 2 * np.pi * np.outer(frequencies_hz, np.arange(count) / rate_hz)
    window = np.hanning(count + 2)[1:-1]
    return np.stack([np.cos(phases), np.sin(phases)]) * (2 * window / window.sum())
