"""Sessions made from noise, and the scipy that their analyses are held against."""

import numpy as np
from scipy import signal

from app.analysis import run_preset
from app.presets import load_method
from processing.channels.pairs import parse_pair
from processing.session import Session
from tests.builders import make_stream

RATE_HZ = 250
PRESETS = ("correlation", "alpha-snr", "lagged", "similarity", "quality", "spectrogram", "alpha", "mu")


def noise(seed, seconds=60, rate_hz=RATE_HZ):
    """About 10 µV, stronger at low frequencies."""
    return signal.lfilter([6], [1, -0.8], np.random.default_rng(seed).standard_normal(int(seconds * rate_hz)))


def times_s(seconds=60, rate_hz=RATE_HZ):
    return np.arange(int(seconds * rate_hz)) / rate_hz


def neighbours(seconds=60, rate_hz=RATE_HZ):
    """Two signals whose r is 0.8."""
    shared = noise(0, seconds, rate_hz)
    return shared + noise(1, seconds, rate_hz) / 2, shared + noise(2, seconds, rate_hz) / 2


def blinks(seconds=60):
    return sum(150 * np.exp(-0.5 * ((times_s(seconds) - at_s) / 0.06) ** 2) for at_s in range(3, seconds, 6))


def one_amplifier(*signals, rate_hz=RATE_HZ, gaps=(), info=None, **notes):
    """With the channels D, W and C."""
    channels = dict(zip("DWC", signals, strict=False))
    return Session((make_stream("amplifier", rate_hz, channels, gaps=gaps, **(info or {})),), **notes)


def run(session, preset, *pairs, **changes):
    pairs = [parse_pair(text) for text in pairs or ["P=D,W"]]
    return run_preset(session, load_method(preset, changes=changes), pairs)


def chebyshev(values, rate_hz=RATE_HZ):
    order, edges_hz = signal.cheb2ord([2, 30], [1, 40], 0.5, 40, fs=rate_hz)
    return signal.sosfiltfilt(
        signal.cheby2(order, 40, edges_hz, "bandpass", fs=rate_hz, output="sos"), values
    )


def warns(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)
