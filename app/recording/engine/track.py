"""One stream of a recording: the part of a feed that lies between Record and Stop."""

import math
from dataclasses import replace

from devices.driver import Chunk
from processing.session import Event, Span, SpanKind
from processing.stream import Gap, Samples, StreamInfo
from storage.journal.writer import JournalWriter

CARRIERS_STORED_EVERY_S = 1.0
CHECK_LABEL = "impedance check"
CHECK_LINGERS_S = 0.25
"""Samples with the check's current in them are still on their way when it is switched off."""
_UNTIL_THE_END_S = 1e9


class Track:
    """Takes the feed's sample numbers and the host's times, and stores its own and the session's."""

    def __init__(
        self,
        writer: JournalWriter,
        number: int,
        name: str,
        first: int,
        origin_s: float,
        seconds: float | None,
    ) -> None:
        self.name = name
        self.full = False
        """Whether it has reached the length that was asked for."""
        self._writer, self._number, self._first = writer, number, first
        self._origin_s, self._seconds = origin_s, seconds
        self._rate_hz = 1.0
        self._count = self._lost = 0
        self._gaps: dict[int, int] = {}
        self._stamped = -1
        self._carriers_due_s = -math.inf
        self._check: Span | None = None

    def describe(self, info: StreamInfo) -> None:
        self._rate_hz = info.rate_hz
        self._writer.describe(self._number, self.name, info)

    def add(
        self, first: int, chunk: Chunk, host_time_s: float, gap: Gap | None, unsettled: int, checking: bool
    ) -> None:
        if gap and 0 < (sample := gap.sample - self._first) < self._count + (not self.full):
            self._lost += gap.missing - self._gaps.get(sample, 0)
            self._gaps[sample] = gap.missing
            self._writer.add_gap(self._number, replace(gap, sample=sample))
        if self.full:
            return
        count = len(chunk.samples)
        if self._seconds is not None:
            room = round(self._seconds * self._rate_hz) - self._count - max(0, self._lost - unsettled)
            self.full, count = room <= count, min(room, count)
        if count > 0:
            self._mark_check(checking)
            trigger = None if chunk.trigger is None else chunk.trigger[:count]
            self._writer.add_samples(self._number, chunk.samples[:count], trigger)
            self._count += count
            if self._stamped < 0:  # However short the recording, it can be placed in time.
                self.add_stamp(first + count - 1, host_time_s - (len(chunk.samples) - count) / self._rate_hz)

    def add_stamp(self, feed_sample: int, host_time_s: float) -> None:
        if self._stamped < (sample := feed_sample - self._first) < self._count:
            self._stamped = sample
            self._writer.add_stamp(self._number, sample, host_time_s - self._origin_s)

    def add_contact(self, host_time_s: float, values: Samples, unit: str) -> None:
        if self.full or (unit == "index" and host_time_s < self._carriers_due_s):
            return
        on_time = 0 <= host_time_s - self._carriers_due_s < CARRIERS_STORED_EVERY_S / 2
        self._carriers_due_s = (self._carriers_due_s if on_time else host_time_s) + CARRIERS_STORED_EVERY_S
        self._writer.add_contact(self._number, host_time_s - self._origin_s, values, unit)

    def add_marker(self, feed_sample: int | None, event: Event) -> None:
        if feed_sample is None:
            self._writer.add_event(replace(event, time_s=event.time_s - self._origin_s))
        elif feed_sample >= self._first:
            self._writer.add_marker(self._number, feed_sample - self._first, event)

    def _mark_check(self, checking: bool) -> None:
        """Open-ended at first, so that a crash cannot leave the spoiled samples unmarked."""
        time_s = (self._count + self._lost) / self._rate_hz
        if checking and not self._check:
            self._check = Span(time_s, _UNTIL_THE_END_S, CHECK_LABEL, SpanKind.IMPEDANCE_CHECK, self.name)
            self._writer.add_span(self._check)
        elif self._check and not checking:
            self._writer.add_span(replace(self._check, stop_s=time_s + CHECK_LINGERS_S))
            self._check = None
