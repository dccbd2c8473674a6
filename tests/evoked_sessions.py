"""Synthetic sessions that hold a known response."""

import numpy as np

from processing.analyses.erp import ErpMethod
from processing.channels.pairs import Pair
from processing.session import Session
from tests.builders import make_stream

CZ = [Pair("Cz", "Cz", "Cz")]
ONSETS_S = 11 + np.cumsum(np.random.default_rng(0).integers(12, 18, 40)) / 10
DURATION_S = 76


def unfiltered(**changes):
    """A method that leaves the response as it was put in."""
    plain = {"filter": "none", "notch_mains": False, "notches_hz": (), "resamples": 0}
    return ErpMethod(**plain | changes)


def response_uv(times_s):
    """-10 µV at 100 ms, and 8 µV at 200 ms."""
    return -10 * np.exp(-0.5 * ((times_s - 0.1) / 0.015) ** 2) + 8 * np.exp(
        -0.5 * ((times_s - 0.2) / 0.02) ** 2
    )


def evoked(rate_hz, noise_uv=0.02, seed=0, late_s=0.0, onsets_s=ONSETS_S, response=response_uv):
    """The samples and the trigger line."""
    times_s = np.arange(round(DURATION_S * rate_hz)) / rate_hz
    samples = np.random.default_rng(seed).normal(0, noise_uv, len(times_s))
    trigger = np.zeros(len(times_s), int)
    for onset in np.round(np.asarray(onsets_s) * rate_hz).astype(int):
        after = slice(onset, onset + round(0.8 * rate_hz))
        samples[after] += response(times_s[after] - onset / rate_hz - late_s)
        trigger[onset : onset + 4] = 1
    return samples, trigger


def evoked_stream(name, rate_hz, noise_uv=0.02, late_s=0.0, added=0.0, **info):
    samples, trigger = evoked(rate_hz, noise_uv, seed=sum(name.encode()), late_s=late_s)
    return make_stream(name, rate_hz, {"Cz": samples + added}, trigger=trigger, **info)


def evoked_session(noise_uv=0.02, **notes):
    return Session((evoked_stream("dry", 300, noise_uv), evoked_stream("wet", 300, noise_uv)), **notes)
