"""The moments that a stream has to offer for matching."""

import numpy as np

from processing.session import Session
from processing.stream import Indices, Samples, Stream
from processing.triggers import pulses

_IDLE_SHARE = 0.8


def onsets_s(session: Session, stream: Stream) -> Samples:
    """The starts of the pulses on a stream's trigger line, or else the markers that its file held."""
    samples = _pulse_starts(stream)
    samples = samples[stream.unbroken(samples - 1, samples + 1)]  # Else the edge itself was not seen.
    if len(samples):
        # An edge falls anywhere in the interval before the first sample that shows it.
        return stream.time_s(samples) - 0.5 / stream.rate_hz
    return np.unique([float(event.time_s) for event in session.events if event.stream == stream.name])


def _pulse_starts(stream: Stream) -> Indices:
    """A line may rest at another value than 0. Its return there must not pass for a pulse."""
    samples, values = stream.trigger_changes.T
    if not len(samples):
        return samples
    codes, which = np.unique(values, return_inverse=True)
    held = np.bincount(which, np.diff(samples, append=stream.sample_count))
    values = values ^ (codes[np.argmax(held)] if held.max() > _IDLE_SHARE * stream.sample_count else 0)
    starts = pulses(np.column_stack([samples, values]))[:, 0]
    return np.intersect1d(starts, samples[values & ~np.append(0, values[:-1]) != 0], assume_unique=True)
