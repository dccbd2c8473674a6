"""The samples at which stimuli began, from a stream's trigger line or the session's events."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.alignment.host_clock import has_stamps
from processing.alignment.timeline import Timeline
from processing.errors import AnalysisError
from processing.protocols.labels import CURSOR_HIT, CURSOR_MISS, KEYS, PLACEMENT, SYNC, TEST_PULSE
from processing.session import Event, Session
from processing.stream import Indices, Samples, Stream
from processing.triggers import pulses, rising_edges

# A stamp can be off from its pulse by a link's latency, which is nearly steady, and by a little jitter.
MOST_LATENCY_S = 0.5
MOST_JITTER_S = 0.05
NOT_STIMULI = (SYNC, PLACEMENT, TEST_PULSE, CURSOR_HIT, CURSOR_MISS, *KEYS.values())
_LATENCY_PROBES = 12
_LISTED = 20


@dataclass(frozen=True, eq=False)
class Onsets:
    samples: Indices
    """Stored sample numbers, in order, each once. The stream's `delay_samples` is not added."""
    warnings: tuple[str, ...] = ()


def find_onsets(
    session: Session,
    stream: Stream,
    events: Sequence[str] = (),
    trigger_bits: Sequence[int] = (),
    timeline: Timeline | None = None,
) -> Onsets:
    """Where events with any of these labels begin, and where any of these bits rises. It may find none.

    A label that no event has, but that is a number, means that code on the trigger line. Pass `timeline`
    to share its clock fits among calls.
    """
    timeline = timeline or Timeline(session)
    labels = {label for wanted in events for label in _meant(session, wanted)}
    codes = [int(wanted) for wanted in events if _is_code(wanted) and not _meant(session, wanted)]
    parts = [_from_events(session, timeline, stream, labels)]
    if codes or trigger_bits:
        line = _from_line(session, timeline, stream, codes, trigger_bits)
        parts.append(_without_housekeeping(session, timeline, stream, line) if not codes else line)
    samples = np.unique(np.concatenate([part.samples for part in parts]))
    inside = (samples >= 0) & (samples < stream.sample_count)
    return Onsets(samples[inside], tuple(warning for part in parts for warning in part.warnings))


def marker_labels(session: Session) -> tuple[str, ...]:
    """The label of every event that may be a stimulus; or the trigger codes, if events are only notes."""
    counts = Counter(event.label for event in session.events)
    labels = tuple(label for label in counts if label not in NOT_STIMULI)
    if any(counts[label] > 1 for label in labels) or any(event.code for event in session.events):
        return labels
    return tuple(map(str, _codes(session))) or labels


def unknown_labels(session: Session, events: Sequence[str]) -> list[str]:
    """Those that are neither an event's label nor a code on a trigger line."""
    return [x for x in events if not (_meant(session, x) or (_is_code(x) and int(x) in _codes(session)))]


def describe_markers(session: Session) -> str:
    """What there is to choose from, for an error message."""
    parts = []
    if session.events:
        parts.append(f"the events {_counted(Counter(event.label for event in session.events))}")
    for stream in session.streams:
        if codes := Counter(map(str, sorted(pulses(stream.trigger_changes)[:, 1]))):
            parts.append(f"the trigger codes {_counted(codes)} in '{stream.name}'")
    if not parts:
        return "The recording has no triggers and no events: check the trigger cable, or import its markers."
    return f"Choose among {' and '.join(parts)}."


def _meant(session: Session, wanted: str) -> set[str]:
    known = {event.label for event in session.events}
    return {wanted} & known or {x for x in known if x.strip().casefold() == wanted.strip().casefold()}


def _is_code(label: str) -> bool:
    return label.strip().isdecimal() and len(label) < 12


def _codes(session: Session) -> list[int]:
    return sorted({int(code) for stream in session.streams for code in pulses(stream.trigger_changes)[:, 1]})


def _counted(counts: Counter[str]) -> str:
    listed = ", ".join(f"'{label}' ({count})" for label, count in counts.most_common(_LISTED))
    return listed + (f" and {len(counts) - _LISTED} more" if len(counts) > _LISTED else "")


def _from_line(
    session: Session, timeline: Timeline, stream: Stream, codes: Sequence[int], bits: Sequence[int]
) -> Onsets:
    def edges(source: Stream) -> Indices:
        if not all(0 <= bit < 32 for bit in bits):
            raise AnalysisError("A trigger bit is a number from 0 to 31.")
        found = pulses(source.trigger_changes)
        by_bit = [rising_edges(source.trigger_changes, bit) for bit in bits]
        return np.concatenate([found[np.isin(found[:, 1], codes), 0], *by_bit])

    if len(own := edges(stream)):
        return Onsets(own)
    for other in session.streams:
        if (
            other is not stream
            and len(theirs := edges(other))
            and timeline.simultaneous(other.name, stream.name)
        ):
            samples = stream.sample_at(timeline.convert(other.time_s(theirs), other.name, stream.name))
            borrowed = f"'{stream.name}' lacks the chosen triggers, so those of '{other.name}' are used."
            return Onsets(samples, (f"{borrowed} They are only as precise as the alignment of the two.",))
    return Onsets(own)


def _without_housekeeping(session: Session, timeline: Timeline, stream: Stream, line: Onsets) -> Onsets:
    """A protocol's own pulses raise the same bits as its stimuli."""
    labels = {event.label for event in session.events if event.code and event.label in NOT_STIMULI}
    others = np.sort(_from_events(session, timeline, stream, labels).samples)
    if not len(others):
        return line
    distances = np.abs(others[nearest_in(line.samples, others)] - line.samples)
    return Onsets(line.samples[distances > MOST_JITTER_S * stream.rate_hz], line.warnings)


def _from_events(session: Session, timeline: Timeline, stream: Stream, labels: set[str]) -> Onsets:
    chosen = [event for event in session.events if event.label in labels]
    # Each of two files may list the same stimuli. Then each keeps to its own list.
    if own := [event.time_s for event in chosen if event.stream == stream.name]:
        return Onsets(stream.sample_at(own))
    parts = []
    for source in dict.fromkeys(event.stream for event in chosen):
        if timeline.simultaneous(source, stream.name):
            events = [event for event in session.events if event.stream == source]
            times_s = timeline.convert([event.time_s for event in events], source, stream.name)
            wanted = np.array([event.label in labels for event in events])
            # Without stamps, session time is the first stream's own.
            exact = (
                source is None and stream is session.streams[0] and not any(map(has_stamps, session.streams))
            )
            parts.append(
                Onsets(stream.sample_at(times_s[wanted]))
                if exact
                else _snapped(stream, events, times_s, wanted)
            )
    # Two other streams may both list the stimuli, which must not be counted twice.
    return max(parts, key=lambda part: len(part.samples), default=Onsets(np.empty(0, np.int64)))


def _snapped(stream: Stream, events: Sequence[Event], times_s: Samples, wanted: NDArray[np.bool_]) -> Onsets:
    """Moves each coded event to its pulse. Events of every label help to tell which pulse is whose."""
    recorded = (times_s > -MOST_LATENCY_S) & (times_s < stream.duration_s + MOST_LATENCY_S)
    coded = np.array([event.code != 0 for event in events]) & recorded
    samples, wanted = stream.sample_at(times_s), wanted & recorded
    line = pulses(stream.trigger_changes)[:, 0]
    on_pulse, lost = np.zeros(len(events), bool), np.zeros(len(events), bool)
    if len(line) and coded.any():
        nearest, close = _match(times_s[coded], stream.time_s(line))
        if close.mean() >= 0.5:
            samples[coded], on_pulse[coded], lost[coded] = line[nearest], close, ~close
    warnings = []
    if missing := np.count_nonzero(wanted & lost):
        warnings.append(
            f"{missing} of the events left no pulse on the trigger line of '{stream.name}', and are left out."
        )
    if stamped := np.count_nonzero(wanted & ~lost & ~on_pulse):
        warnings.append(
            f"{stamped} of the events are placed in '{stream.name}' by their time stamps, for want of "
            "trigger pulses. They may be off by tens of milliseconds, which shifts and blurs peaks."
        )
    return Onsets(samples[wanted & ~lost], tuple(warnings))


def nearest_in(times_s: Samples | Indices, sorted_s: Samples | Indices) -> Indices:
    """For each time, the index of the nearest in a sorted, non-empty list."""
    return np.searchsorted((sorted_s[1:] + sorted_s[:-1]) / 2, times_s)


def _match(times_s: Samples, line_s: Samples) -> tuple[Indices, NDArray[np.bool_]]:
    """Each time's pulse, and whether it is close enough to be its own.

    Flashes can follow each other faster than a link's latency, so the nearest pulse need not be the right
    one. The latency is the one that gives most events a pulse; among equals, the least.
    """
    probes = times_s[np.linspace(0, len(times_s) - 1, _LATENCY_PROBES).astype(int)]
    around = np.clip(nearest_in(probes, line_s)[:, np.newaxis] + np.arange(-4, 5), 0, len(line_s) - 1)
    offsets = (line_s[around] - probes[:, np.newaxis]).ravel()

    def errors_s(latency_s: float) -> Samples:
        return line_s[nearest_in(times_s + latency_s, line_s)] - times_s - latency_s

    candidates = sorted({0.0, *offsets[np.abs(offsets) <= MOST_LATENCY_S].round(3)}, key=abs)
    latency_s = max(candidates, key=lambda x: np.count_nonzero(np.abs(errors_s(x)) <= MOST_JITTER_S))
    return nearest_in(times_s + latency_s, line_s), np.abs(errors_s(latency_s)) <= MOST_JITTER_S
