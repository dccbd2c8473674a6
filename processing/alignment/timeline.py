"""Converts between session time and the streams' own times. Times are those of the trigger line."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from processing.alignment import Alignment, align, dry_and_wet
from processing.alignment.clock_map import ClockMap
from processing.alignment.host_clock import fit_host_clock, has_stamps
from processing.errors import AnalysisError
from processing.session import Event, Session, Span
from processing.stream import Samples


class Timeline:
    """A clock is named by its stream, or by None for session time. Each fit is made when first needed."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._alignments: dict[tuple[str, str], Alignment] = {}

    def alignment(self, a: str, b: str) -> Alignment:
        """Of two streams, in whichever order makes the dry one dry."""
        key = self.dry_first(a, b)
        if key not in self._alignments:
            self._alignments[key] = align(self.session, *key)
        return self._alignments[key]

    def simultaneous(self, a: str | None, b: str | None) -> bool:
        """Whether times can be converted between two clocks."""
        both_stamped = a and b and self._host_clock(a) and self._host_clock(b)
        return bool(both_stamped and self.session.simultaneous is not False) or self._clock(a, b) is not None

    def clock(self, source: str | None, target: str | None) -> ClockMap:
        """Raises AnalysisError, which says what to do, if the two are not known to be simultaneous."""
        clock = self._clock(source, target)
        if clock is None:
            streams = (name or self._timekeeper() for name in (source, target))
            raise AnalysisError(" ".join(self.alignment(*streams).warnings))
        return clock

    def convert(self, times_s: ArrayLike, source: str | None, target: str | None) -> Samples:
        return self.clock(source, target)(times_s)

    def samples(self, span: Span, stream: str) -> tuple[int, int] | None:
        """The stored samples [start, stop) of a span, clipped to the stream; None if of another time."""
        if not self.simultaneous(span.stream, stream):
            return None
        target = self.session.stream(stream)
        times_s = np.clip(
            self.convert([span.start_s, span.stop_s], span.stream, stream), 0, target.duration_s
        )
        start, stop = np.clip(target.sample_at(times_s), 0, target.sample_count)
        return int(start), int(max(start, stop))

    def event_times_s(self, events: Iterable[Event], stream: str) -> Samples:
        """In the events' order, leaving out those of a recording made at another time."""
        events = list(events)
        times_s = np.array([event.time_s for event in events], float)
        kept = np.zeros(len(events), bool)
        for source in {event.stream for event in events}:
            if self.simultaneous(source, stream):
                own = np.array([event.stream == source for event in events])
                times_s[own], kept[own] = self.convert(times_s[own], source, stream), True
        return times_s[kept]

    def _clock(self, source: str | None, target: str | None) -> ClockMap | None:
        if source == target:
            return ClockMap.line(0.0)
        if source is None:
            backwards = self._clock(target, None)
            return backwards and backwards.inverse()
        if target is None:
            return self._to_session(source)
        clock = self.alignment(source, target).clock
        return clock if clock is None or self.dry_first(source, target)[0] == target else clock.inverse()

    def _to_session(self, stream: str) -> ClockMap | None:
        if own := self._host_clock(stream):
            return own
        keeper = self._timekeeper()
        to_keeper = self._clock(stream, keeper)
        return to_keeper and to_keeper.then(self._host_clock(keeper) or ClockMap.line(0.0))

    def _timekeeper(self) -> str:
        """The stream through which one with no stamps reaches session time."""
        return next(filter(has_stamps, self.session.streams), self.session.streams[0]).name

    def _host_clock(self, stream: str) -> ClockMap | None:
        return fit_host_clock(self.session.stream(stream))

    def dry_first(self, a: str, b: str) -> tuple[str, str]:
        order = [*dry_and_wet(self.session), *(stream.name for stream in self.session.streams)]
        first, second = sorted((self.session.stream(a).name, self.session.stream(b).name), key=order.index)
        return first, second
