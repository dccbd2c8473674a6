"""The parts of a session that an analysis treats apart, such as eyes open and eyes closed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.alignment.timeline import Timeline
from processing.continuous.method import Choosing, Range, Timing
from processing.continuous.reading.masks import merged
from processing.errors import AnalysisError
from processing.onsets import describe_markers, find_onsets, unknown_labels
from processing.protocols.labels import PLACEMENT
from processing.session import Session, Span
from processing.stream import Samples, Stream

EYES_OPEN = "eyes-open"
EYES_CLOSED = "eyes-closed"
WHOLE = "whole recording"
AROUND_PLACEMENT_S = (-15.0, 60.0)
"""While a headset is lifted, put back and settles."""


@dataclass(frozen=True)
class Part:
    label: str
    spans: tuple[Span, ...] | None = None
    """None for all of the recording."""
    span_s: Range | None = None
    """A further limit, in session time."""
    without: tuple[Span, ...] = ()
    frequency_hz: float | None = None
    walking: bool = False
    """Movement is what such a block tests, so no artifact is cut from it."""

    def ranges_s(self, timeline: Timeline, stream: Stream) -> Samples:
        """Rows of (start, stop) in the stream's time, before `without` is taken out."""
        ranges_s = np.array([[-np.inf, np.inf]])
        if self.spans is not None:
            ranges_s = span_times_s(timeline, self.spans, stream.name)
        if self.span_s:
            clock = None if timeline.simultaneous(None, stream.name) else stream.name
            ranges_s = np.clip(ranges_s, *timeline.convert(self.span_s, clock, stream.name))
        return merged(np.clip(ranges_s, 0, stream.duration_s))


def span_times_s(timeline: Timeline, spans: Iterable[Span], stream: str) -> Samples:
    """Rows of (start, stop) in a stream's time, without the spans of a recording made at another time."""
    by_clock: dict[str | None, list[Range]] = {}
    for span in spans:
        by_clock.setdefault(span.stream, []).append((span.start_s, span.stop_s))
    known = (clock for clock in by_clock if timeline.simultaneous(clock, stream))
    return np.vstack([np.empty((0, 2)), *(timeline.convert(by_clock[c], c, stream) for c in known)])


def is_walking(block: Span) -> bool:
    return "walking" in block.label.casefold()


def choose_parts(timeline: Timeline, method: Timing, usual: Sequence[str] = ()) -> list[Part]:
    """What the method names; else the `usual` blocks that there are; else all that is at rest."""
    session = timeline.session
    if isinstance(method, Choosing) and method.events:
        if method.blocks:
            raise AnalysisError("Choose either blocks or events. A span can limit either.")
        return [_after_events(timeline, method)]
    present = [label for label in usual if session.blocks(label) and not method.span_s]
    labels = method.blocks or present
    parts = [part for label in dict.fromkeys(labels) for part in block_parts(session, label, method.span_s)]
    return parts or [_unlabelled(session, method)]


def one_part(timeline: Timeline, method: Timing) -> Part:
    """All that the method names, taken together."""
    parts = choose_parts(timeline, method)
    if len(parts) == 1:
        return parts[0]
    spans = tuple(span for part in parts for span in part.spans or ())
    return Part(", ".join(method.blocks), spans, method.span_s)


def block_parts(session: Session, label: str, span_s: Range | None = None) -> list[Part]:
    """One for each flicker frequency. A block that was broken off counts only if none was completed."""
    blocks = session.blocks(label)
    if not blocks:
        known = ", ".join(dict.fromkeys(block.label for block in session.blocks()))
        advice = f"Choose among: {known}." if known else "It has no blocks: choose a span or events instead."
        raise AnalysisError(f"The session has no block '{label}'. {advice}")
    frequencies = dict.fromkeys(block.frequency_hz for block in blocks)
    parts = []
    for frequency_hz in frequencies:
        alike = [block for block in blocks if block.frequency_hz == frequency_hz]
        name = f"{label} {frequency_hz:g} Hz" if frequency_hz and len(frequencies) > 1 else label
        spans = tuple([block for block in alike if block.complete] or alike)
        parts.append(Part(name, spans, span_s, frequency_hz=frequency_hz, walking=is_walking(alike[0])))
    return parts


def last_of(part: Part, seconds: float) -> Part:
    """The end of each of its blocks."""
    ends = (replace(span, start_s=max(span.start_s, span.stop_s - seconds)) for span in part.spans or ())
    return replace(part, spans=tuple(ends))


def _unlabelled(session: Session, method: Timing) -> Part:
    if method.span_s:
        return Part(f"{method.span_s[0]:g}–{method.span_s[1]:g} s", span_s=method.span_s)
    before_s, after_s = AROUND_PLACEMENT_S
    left_out = {
        "walking": list(filter(is_walking, session.blocks())),
        "placement": [
            Span(event.time_s + before_s, event.time_s + after_s, "", stream=event.stream)
            for event in session.events
            if event.label == PLACEMENT
        ],
    }
    names = " and ".join(name for name, spans in left_out.items() if spans)
    return Part(
        f"all but {names}" if names else WHOLE, without=(*left_out["walking"], *left_out["placement"])
    )


def _after_events(timeline: Timeline, method: Choosing) -> Part:
    session, (start_s, stop_s) = timeline.session, method.after_event_s
    if unknown := unknown_labels(session, method.events):
        raise AnalysisError(f"There is no event '{unknown[0]}'. {describe_markers(session)}")
    spans = tuple(
        Span(time_s + start_s, time_s + stop_s, "", stream=stream.name)
        for stream in session.streams
        for time_s in stream.time_s(find_onsets(session, stream, method.events, (), timeline).samples)
    )
    return Part(f"after {', '.join(method.events)}", spans, method.span_s)
