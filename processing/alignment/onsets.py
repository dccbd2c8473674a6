"""The moments that a stream has to offer for matching."""

import numpy as np

from processing.session import Session
from processing.stream import Indices, Samples, Stream
from processing.triggers import pulses

_IDLE_SHARE = 0.8


def onsets_s(session: Session, stream: Stream) -> Samples:
    """The starts of the pulses on a stream's trigger line, or else the markers that its file held."""
    return np.unique(_coded_onsets(session, stream)[0])


def onsets_by_code(session: Session, stream: Stream) -> dict[str, Samples]:
    """The same, under each pulse's code or marker's label."""
    times_s, codes = _coded_onsets(session, stream)
    return {str(code): np.unique(times_s[codes == code]) for code in np.unique(codes)}


def _coded_onsets(session: Session, stream: Stream) -> tuple[Samples, np.ndarray]:
    samples, codes = _pulses(stream).T
    seen = stream.unbroken(samples - 1, samples + 1)  # Else the edge itself was lost.
    if seen.any():
        # An edge falls anywhere in the interval before the first sample that shows it.
        return stream.time_s(samples[seen]) - 0.5 / stream.rate_hz, codes[seen]
    events = [event for event in session.events if event.stream == stream.name]
    return np.array([event.time_s for event in events], float), np.array([event.label for event in events])


def _pulses(stream: Stream) -> Indices:
    """Rows of (first sample, code). A line may rest at another value than 0, and its return is no pulse."""
    samples, values = stream.trigger_changes.T
    if not len(samples):
        return stream.trigger_changes
    codes, which = np.unique(values, return_inverse=True)
    held = np.bincount(which, np.diff(samples, append=stream.sample_count))
    values = values ^ (codes[np.argmax(held)] if held.max() > _IDLE_SHARE * stream.sample_count else 0)
    rows = pulses(np.column_stack([samples, values]))
    return rows[np.isin(rows[:, 0], samples[values & ~np.append(0, values[:-1]) != 0], assume_unique=True)]
