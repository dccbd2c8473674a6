"""A session's events, blocks and artifacts, on the clock of one stream's signal."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.alignment.timeline import Timeline
from processing.onsets import find_onsets
from processing.session import Event, Span, SpanKind
from processing.stream import Stream
from processing.triggers import pulses

SIMULATED = "SIMULATED DATA"
GAP = "BAD_gap"  # MNE-Python rejects epochs that touch an annotation which begins with BAD.


@dataclass(frozen=True, order=True)
class Annotation:
    onset_s: float
    duration_s: float
    label: str
    code: int = 0


def stream_annotations(timeline: Timeline, stream: Stream) -> tuple[list[Annotation], list[str]]:
    """With warnings. An event lies where the analyses put it, and a pulse that none explains is its code."""
    events, warnings = _events(timeline, stream)
    explained = {round(event.onset_s * stream.rate_hz) for event in events}
    line = pulses(stream.trigger_changes)
    events += [
        Annotation(time_s, 0.0, str(code), code)
        for time_s, code in zip(stream.time_s(line[:, 0]).tolist(), line[:, 1].tolist(), strict=True)
        if round(time_s * stream.rate_hz) not in explained
    ]
    for span in timeline.session.spans:
        if timeline.simultaneous(span.stream, stream.name):
            start_s, stop_s = timeline.convert([span.start_s, span.stop_s], span.stream, stream.name).tolist()
            events.append(Annotation(start_s, stop_s - start_s, _span_label(span)))
    delay_s = stream.info.delay_samples / stream.rate_hz
    return [
        Annotation(a.onset_s + delay_s, a.duration_s, one_line(a.label), a.code) for a in events
    ], warnings


def within(annotations: Iterable[Annotation], count: int, rate_hz: float) -> list[Annotation]:
    """In order, and cropped to `count` samples."""
    kept, end_s = [], count / rate_hz
    for a in annotations:
        start_s, stop_s = max(a.onset_s, 0.0), min(a.onset_s + a.duration_s, end_s)
        if round(start_s * rate_hz) < count and (stop_s > start_s or round(a.onset_s * rate_hz) >= 0):
            kept.append(Annotation(start_s, max(stop_s - start_s, 0.0), a.label, a.code))
    return sorted(kept)


def runs(mask: NDArray[np.bool_], rate_hz: float, label: str) -> list[Annotation]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist()
    return [Annotation(start / rate_hz, (stop - start) / rate_hz, label) for start, stop in edges]


def one_line(text: str) -> str:
    """Control characters separate the fields of every format."""
    return "".join(c if c.isprintable() else " " for c in text).strip() or "unnamed"


def _events(timeline: Timeline, stream: Stream) -> tuple[list[Annotation], list[str]]:
    session = timeline.session
    by_label: dict[str, list[Event]] = {}
    for event in session.events:
        by_label.setdefault(event.label, []).append(event)
    found, warnings = [], []
    for label, events in by_label.items():
        # Each of two files may list the same stimuli. Then each keeps to its own list.
        own = [event for event in events if event.stream == stream.name]
        if own or not any(event.code for event in events):
            times_s = timeline.event_times_s(own or events, stream.name)
        else:
            onsets = find_onsets(session, stream, [label], timeline=timeline)
            times_s = stream.time_s(onsets.samples)
            warnings += [f"{label}: {warning}" for warning in onsets.warnings]
        codes = {event.code for event in events}
        code = codes.pop() if len(codes) == 1 else 0
        found += [Annotation(time_s, 0.0, label, code) for time_s in times_s.tolist()]
    if unplaced := sum(
        e.stream is None and not timeline.simultaneous(None, stream.name) for e in session.events
    ):
        warnings.append(
            f"{unplaced} events are not in the file of '{stream.name}', because nothing ties its clock to "
            "theirs. If the recordings were simultaneous, set their offset with `wetdry align`."
        )
    return found, warnings


def _span_label(span: Span) -> str:
    if span.kind is SpanKind.BLOCK:
        return span.label if span.complete else f"{span.label} (incomplete)"
    if span.kind is SpanKind.IMPEDANCE_CHECK:
        return "BAD_impedance_check"
    return span.label if span.label.upper().startswith("BAD") else f"BAD_{span.label or 'artifact'}"
