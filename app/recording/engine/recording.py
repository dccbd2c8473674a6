"""One recording, from Record until its journal is handed over to be saved."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from app.recording.engine.disk import Disk
from app.recording.engine.intake.feed import Feed
from app.recording.engine.intake.slot import Slot
from app.recording.engine.track import Track
from processing.session import Details, Event, Span
from processing.status import DeviceState, RecordingState

LONGEST_TAIL_S = 0.5
"""How long Stop waits for samples that were taken before it, and are still on their way."""
OVERTIME_S = 2.0
"""How long a recording of a set length waits beyond it for a device that is not sending."""

_GONE = (DeviceState.OFF, DeviceState.FAILED, DeviceState.ENDED)


class Recording:
    def __init__(self, disk: Disk, origin_s: float, seconds: float | None) -> None:
        self.disk, self.origin_s = disk, origin_s
        self.stopped_s: float | None = None
        self.closed = False
        """Whether nothing more can be added."""
        self._seconds = seconds
        self._started = datetime.now().astimezone().isoformat(timespec="seconds")
        self._joined: list[tuple[str, Feed]] = []
        self._last_joined_s = origin_s

    @property
    def state(self) -> RecordingState:
        return RecordingState.RECORDING if self.stopped_s is None else RecordingState.SAVING

    @property
    def slots(self) -> set[str]:
        """Those that have had a part in it."""
        return {slot for slot, _ in self._joined}

    def join(self, slot: Slot, now_s: float) -> None:
        """Takes in the slot's feed, unless it has already."""
        feed, writer = slot.live_feed, self.disk.writer
        if feed is None or feed.track or self.stopped_s is not None or slot.state in _GONE:
            return
        name = slot.name
        if earlier := sum(joined == name for joined, _ in self._joined):
            name = f"{slot.name}-{earlier + 1}"
            writer.add_warning(
                name,
                f"The {slot.name} device changed during the recording, and goes on as the stream '{name}'.",
            )
        feed.record_to(
            Track(writer, len(self._joined), name, feed.arrivals.count, self.origin_s, self._seconds)
        )
        self._joined.append((slot.name, feed))
        self._last_joined_s = now_s

    def note(self, details: Details | None, lists: Mapping[str, Any]) -> None:
        if details:
            self.disk.writer.note("details", replace(details, started=details.started or self._started))
        for key, value in lists.items():
            self.disk.writer.note(key, value)

    def add_event(self, event: Event) -> None:
        planned_s = None if event.planned_s is None else event.planned_s - self.origin_s
        self.disk.writer.add_event(replace(event, time_s=event.time_s - self.origin_s, planned_s=planned_s))

    def add_span(self, span: Span) -> None:
        start_s, stop_s = span.start_s - self.origin_s, span.stop_s - self.origin_s
        self.disk.writer.add_span(replace(span, start_s=start_s, stop_s=stop_s))

    def time_is_up(self, slots: Iterable[Slot], now_s: float) -> bool:
        if self._seconds is None or self.stopped_s is not None or not self._joined:
            return False
        overdue = now_s > self._last_joined_s + self._seconds + OVERTIME_S
        return all(
            slot.state in _GONE
            or _is_full(slot)
            or (overdue and (slot.paused or slot.state in (DeviceState.SILENT, DeviceState.RECONNECTING)))
            for slot in slots
        )

    def has_its_tail(self, slots: Iterable[Slot], now_s: float) -> bool:
        if self.stopped_s is None:
            return False
        awaited = (
            s.feed for s in slots if s.state is DeviceState.STREAMING and not (s.paused or _is_full(s))
        )
        arrived = all(feed.latest_s >= self.stopped_s for feed in awaited if feed)
        return arrived or now_s > self.stopped_s + LONGEST_TAIL_S

    def close(self, now_s: float, *, keep: bool) -> None:
        self.closed = True
        if self.stopped_s is None:
            self.stopped_s = now_s
        for _, feed in self._joined:
            feed.track = None
        self._joined.clear()
        self.disk.finish(keep=keep)


def _is_full(slot: Slot) -> bool:
    return bool(slot.feed and slot.feed.track and slot.feed.track.full)
