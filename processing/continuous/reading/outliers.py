"""Finds the stretches of a signal that look like artifacts, by their amplitude and standard deviation."""

from dataclasses import dataclass

import numpy as np

from processing import filters
from processing.continuous.reading.excerpt import Excerpt
from processing.continuous.reading.masks import Mask, in_frames, widened, with_ends, within
from processing.continuous.reading.trace import RINGING_S
from processing.parameters import parameter
from processing.stream import Samples

FRAME_S = 0.5
_BAND_HZ = (1.0, 30.0)
_ALPHA_HZ, _ALPHA_Q = 10.0, 1.5
_LEAST_RATE_HZ = 25.0
_LEAST_FRAMES = 20


@dataclass(frozen=True)
class Limits:
    amplitude_uv: float = parameter(200.0, "Amplitude over", unit="µV", low=1)
    peak_factor: float = parameter(
        6.0, "Peak over", "Times the usual standard deviation.", unit="× SD", low=1
    )
    sd_factor: float = parameter(
        3.0, "Deviation over", "Times the usual standard deviation.", unit="× SD", low=1
    )


USUAL_LIMITS = Limits()


def find_outliers(excerpt: Excerpt, blocks_s: Samples, limits: Limits = USUAL_LIMITS) -> Mask:
    """What is usual is judged within each of the ranges `blocks_s`, since a task changes it."""
    holes, rate_hz = excerpt.holes, excerpt.rate_hz
    judged = excerpt.chosen & ~with_ends(holes, round(RINGING_S * rate_hz))
    if rate_hz < _LEAST_RATE_HZ or not judged.any():
        return np.zeros(len(judged), bool)
    band = filters.butterworth(_BAND_HZ[0], min(_BAND_HZ[1], 0.4 * rate_hz), rate_hz, 2)
    # Bursts of alpha are the largest thing in a clean EEG, and must not be taken for artifacts.
    sections = np.vstack([band, filters.notch(_ALPHA_HZ, rate_hz, _ALPHA_Q)])
    length = round(FRAME_S * rate_hz)
    frames = in_frames(filters.filter_zero_phase(sections, excerpt.levelled(holes)) * judged, length)
    counts = np.count_nonzero(in_frames(judged, length), axis=1)
    sds = np.sqrt(np.vecdot(frames, frames) / np.maximum(counts, 1))
    peaks = np.maximum(frames.max(axis=1), -frames.min(axis=1))

    usual = np.full(len(sds), np.median(sds[counts > 0]))
    for block_s in blocks_s:
        inside = within(excerpt.times_s[::length], block_s) & (counts > 0)
        if np.count_nonzero(inside) >= _LEAST_FRAMES:
            usual[inside] = np.median(sds[inside])
    found = (sds > limits.sd_factor * usual) | (peaks > limits.peak_factor * usual)
    if excerpt.in_microvolts:
        found |= peaks > limits.amplitude_uv
    return widened(np.repeat(found, length)[: len(judged)], length // 2) & excerpt.chosen & ~holes
