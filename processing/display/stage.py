"""A session's streams, spans and events on the one time axis of the Review tab.

The axis is session time. A stream that was recorded at another time is laid beside the others from its start.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from processing.alignment import dry_and_wet
from processing.alignment.clock_map import ClockMap
from processing.alignment.timeline import Timeline
from processing.channels.suggestions import session_pairs
from processing.display.filtering import DisplayFilters
from processing.display.lanes import Lane, traces_by_stream
from processing.display.marks import Band, Marks, Moments, Shade, gap_band, stream_role
from processing.display.stored import Activity, StoredFeed, find_activity, find_overviews, is_decimated
from processing.errors import AnalysisError
from processing.progress import Progress, no_progress, part
from processing.session import Event, Session, Span, SpanKind
from processing.sheet import Role
from processing.stream import Stream
from processing.triggers import pulses

_SHORTEST_AXIS_S = 1.0


class Stage:
    """Making one aligns the streams, which can take a moment. It then serves for any edit of the spans."""

    def __init__(self, session: Session, progress: Progress = no_progress) -> None:
        self.session = session
        timeline, count = Timeline(session), len(session.streams)
        clocks = {stream.name: _clock(timeline, stream.name) for stream in session.streams}
        self.simultaneous = all(clocks.values())
        self.alignment = timeline.alignment(*dry_and_wet(session)) if count > 1 else None
        self.pairs = session_pairs(session)
        self._to_stream = {name: clock or ClockMap.line(0.0) for name, clock in clocks.items()}
        self._to_axis = {name: clock.inverse() for name, clock in self._to_stream.items()}
        self._overviews = {
            stream.name: find_overviews(stream, part(progress, index / count, (index + 1) / count))
            for index, stream in enumerate(session.streams)
        }
        self._activities = [
            find_activity(stream, self._overviews[stream.name], self._to_axis[stream.name])
            for stream in session.streams
            if stream.sample_count
        ]
        self.usual_range_uv = max((activity.usual_range_uv for activity in self._activities), default=0.0)
        first_s = min((activity.start_s for activity in self._activities), default=0.0)
        last_s = max((activity.stop_s for activity in self._activities), default=0.0)
        self.limits_s = (first_s, max(last_s, first_s + _SHORTEST_AXIS_S))
        self._gaps = [band for stream in session.streams for band in self._gap_bands(stream)]
        self._all_markers = self._markers(session.events)
        markers = [self._all_markers] if self.simultaneous else self._markers_by_stream()
        self._moments = [*markers, *map(self._triggers, session.streams)]

    def fits(self, session: Session) -> bool:
        """Whether a session differs from this one in nothing that moves a trace or an event."""
        notes = ("streams", "events", "pairs", "manual_offset_s", "simultaneous")
        return all(getattr(self.session, note) == getattr(session, note) for note in notes)

    def activities(self, *, blind: bool) -> list[Activity]:
        return [replace(a, role=Role.NEUTRAL) for a in self._activities] if blind else self._activities

    def is_decimated(self, span_s: float) -> bool:
        return any(is_decimated(stream, span_s) for stream in self.session.streams)

    def is_seamless(self, span_s: float, filters: DisplayFilters) -> bool:
        """Whether a view can be drawn in pieces. Otherwise each trace is centred on what is in view."""
        return filters.high_pass_hz is not None and not self.is_decimated(span_s)

    def feeds(self, lanes: Sequence[Lane], filters: DisplayFilters, span_s: float) -> dict[str, StoredFeed]:
        feeds = {}
        for name, placed in traces_by_stream(lanes).items():
            stream, traces = self.session.stream(name), [trace for _, trace in placed]
            overviews = self._overviews[name] if is_decimated(stream, span_s) else None
            feeds[name] = StoredFeed(stream, self._to_stream[name], traces, filters, overviews)
        return feeds

    def marks(self, spans: Sequence[Span], *, blind: bool) -> Marks:
        bands = [self._band(span, index) for index, span in enumerate(spans)]
        if not blind:
            return Marks([*bands, *self._gaps], self._moments)
        # A proposed artifact's label, a gap's lanes and a trigger's colour would each tell the system.
        bands = [replace(b, label="artifact") if b.shade is Shade.ARTIFACT else b for b in bands]
        return Marks([*bands, *(replace(gap, stream=None) for gap in self._gaps)], [self._all_markers])

    def owner(self, stream: str) -> str:
        """In whose time a span drawn on a stream is kept, so that analyses find it where it was drawn."""
        return self.session.streams[0].name if self.simultaneous else stream

    def from_axis(self, span: Span) -> Span:
        return _converted(span, self._to_stream)

    def to_axis(self, span: Span) -> Span:
        return _converted(span, self._to_axis)

    def _band(self, span: Span, index: int) -> Band:
        span = self.to_axis(span)
        stream = None if self.simultaneous else span.stream or self.session.streams[0].name
        label = span.label + ("" if span.complete else " (incomplete)")
        editable = span.kind is not SpanKind.IMPEDANCE_CHECK
        return Band(span.start_s, span.stop_s, label, Shade(span.kind), stream, index if editable else None)

    def _gap_bands(self, stream: Stream) -> list[Band]:
        samples = np.array([gap.sample for gap in stream.gaps], int)
        ends_s = self._to_axis[stream.name](
            stream.time_s(samples) - stream.info.delay_samples / stream.rate_hz
        )
        lengths_s = [gap.missing / stream.rate_hz for gap in stream.gaps]
        return [gap_band(stream.name, end - n, n) for end, n in zip(ends_s.tolist(), lengths_s, strict=True)]

    def _markers(self, events: Sequence[Event]) -> Moments:
        times_s = np.array([event.time_s for event in events], float)
        for name in self._to_axis.keys() & {event.stream or "" for event in events}:
            own = np.array([event.stream == name for event in events])
            times_s[own] = self._to_axis[name](times_s[own])
        order = np.argsort(times_s, kind="stable")
        return Moments(times_s[order], [events[index].label for index in order.tolist()])

    def _markers_by_stream(self) -> list[Moments]:
        """Of recordings that were made apart, where one's stimuli mean nothing to the other."""
        events = self.session.events
        return [
            replace(
                self._markers([x for x in events if x.stream == name]), role=stream_role(name), stream=name
            )
            for name in dict.fromkeys(event.stream for event in events)
        ]

    def _triggers(self, stream: Stream) -> Moments:
        onsets, codes = pulses(stream.trigger_changes).T
        times_s = self._to_axis[stream.name](stream.time_s(onsets))
        return Moments.of_pulses(stream.name, times_s, codes)


def _clock(timeline: Timeline, name: str) -> ClockMap | None:
    """By way of the first stream, because shared triggers align two streams better than host stamps do."""
    first = timeline.session.streams[0].name
    try:
        return timeline.clock(None, first).then(timeline.clock(first, name))
    except AnalysisError:
        return None


def _converted(span: Span, clocks: Mapping[str, ClockMap]) -> Span:
    if span.stream is None or span.stream not in clocks:
        return span
    start_s, stop_s = clocks[span.stream]([span.start_s, span.stop_s]).tolist()
    return replace(span, start_s=start_s, stop_s=stop_s)
