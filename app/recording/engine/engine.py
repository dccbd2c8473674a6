"""The recorder's state and its requests, which `client.Recorder` documents. One thread, that never waits."""

import logging
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from app import drivers
from app.logs import log_path
from app.recording.engine import alarms
from app.recording.engine.disk import Disk
from app.recording.engine.intake.link import Arrived, Link, Opened, Report
from app.recording.engine.intake.slot import Slot
from app.recording.engine.intake.triggers import LiveAlignment
from app.recording.engine.power import Power
from app.recording.engine.recording import Recording
from app.recording.engine.workers import Start, start_thread
from app.recording.mailbox import Request
from app.recording.notices import Failed, Marked, TimeUp
from devices.driver import Clock, Driver, Marker, host_clock
from devices.outputs.lsl_publisher import Publisher
from processing.channels.pairs import Pair
from processing.contact.limits import ContactLimits
from processing.errors import WetDryError, WriteError
from processing.session import Details, Event, Span
from processing.status import SLOTS, Alarm, DeviceState, DeviceStatus, RecorderStatus, RecordingState
from processing.stream import Channel

MakeDriver = Callable[[str, str, Mapping[str, Any], Clock], Driver]

STATUS_INTERVAL_S = 0.1
STALL_S = 3.0
SLEEP_ALARM_S = 30.0

log = logging.getLogger(__name__)


class Engine:
    def __init__(
        self,
        send: Callable[[object], None],
        make_driver: MakeDriver = drivers.make_driver,
        clock: Clock = host_clock,
        start: Start = start_thread,
        power: Power | None = None,
    ) -> None:
        self.quitting = False
        self._send, self._make_driver, self._clock, self._start = send, make_driver, clock, start
        self._power = power or Power()
        self._slots = {name: Slot(name, send) for name in SLOTS}
        self._recording: Recording | None = None
        self._publisher: Publisher | None = None
        self._limits = ContactLimits()
        self._alignment = LiveAlignment()
        self._alarm_keys: set[str] = set()
        self._faults: set[str] = set()
        self._stepped_s = clock()
        self._sleep: tuple[float, Alarm] | None = None
        self._status_due_s = -math.inf
        self._told_time_up = self._headset_lifted = False

    @property
    def busy(self) -> bool:
        """Whether a recording is running or being saved."""
        return self._recording is not None

    @property
    def holds_devices(self) -> bool:
        return any(slot.link and not slot.link.finished for slot in self._slots.values())

    def handle(self, request: Request) -> None:
        with self._surviving(request.method):
            getattr(self, request.method)(**request.arguments)

    def step(self) -> None:
        now_s = self._clock()
        for slot in self._slots.values():
            for report in slot.reports():
                with self._surviving(f"reading the {slot.name} device"):
                    self._take(slot, report, now_s)
        with self._surviving("recording"):
            self._advance_recording(now_s)
        if now_s >= self._status_due_s:
            self._status_due_s = now_s + STATUS_INTERVAL_S
            for slot in self._slots.values():
                with self._surviving(f"measuring the {slot.name} device's contact"):
                    slot.watch(now_s)
            with self._surviving("aligning the clocks"):
                self._align(now_s)
            self._report(now_s)

    def connect(
        self, slot: str, address: str, settings: Mapping[str, Any], montage: Sequence[Channel]
    ) -> None:
        log.info("Connecting %s as the %s device", address, slot)
        link = Link(
            partial(self._make_driver, address, slot, settings, self._clock),
            self._clock,
            self._power.slept_s,
            self._slots[slot].link,
            reopen_when_silent=not address.lower().startswith("replay"),  # It would begin again.
        )
        self._slots[slot].connect(link, montage)
        self._start(f"{slot} device", link.turn)

    def disconnect(self, slot: str) -> None:
        self._slots[slot].disconnect()

    def set_montage(self, slot: str, montage: Sequence[Channel]) -> None:
        self._slots[slot].set_montage(montage)
        self._publish_stream(self._slots[slot])

    def check_impedance(self, slot: str, on: bool) -> None:
        if link := self._slots[slot].link:
            link.check_impedance(on)

    def reset(self, slot: str) -> None:
        if link := self._slots[slot].link:
            link.reset()

    def calibrate(self, slot: str, ohm_per_uv: float | None) -> None:
        self._slots[slot].calibrate(ohm_per_uv)

    def set_limits(self, limits: ContactLimits) -> None:
        self._limits = limits

    def expect_lifted_headset(self, on: bool) -> None:
        self._headset_lifted = on

    def publish(self, on: bool) -> None:
        if on and not self._publisher:
            self._publisher = Publisher(self._clock)
            for slot in self._slots.values():
                self._publish_stream(slot)
        elif self._publisher and not on:
            self._publisher.close()
            self._publisher = None

    def record(
        self, path: Path, details: Details, pairs: Sequence[Pair], force: bool, seconds: float | None
    ) -> None:
        if self._recording:
            raise WriteError(f"{self._recording.disk.path} is still being recorded or saved. Let it finish.")
        now_s = self._clock()
        self._recording = Recording(Disk(path, force, self._clock, self._start), now_s, seconds)
        self._recording.note(details, {"pairs": pairs})
        for slot in self._slots.values():
            self._recording.join(slot, now_s)
        self._told_time_up, self._sleep = False, None
        self._stepped_s = self._clock() + self._power.slept_s()
        self._report(now_s)  # If this process dies now, the window knows where the journal is.
        self._power.keep_awake(True)
        log.info("Recording to %s", path)

    def stop(self) -> None:
        if self._recording is None:
            self._send(Failed("Nothing was being recorded."))
        elif self._recording.stopped_s is None:
            self._recording.stopped_s = self._status_due_s = self._clock()

    def discard(self) -> None:
        if self._recording and self._recording.stopped_s is None:
            self._recording.close(self._clock(), keep=False)

    def mark(self, event: Event) -> None:
        self.tell(event)
        if recording := self._open_recording:
            recording.add_event(event)
        self._announce(event)

    def tell(self, event: Event) -> None:
        for slot in self._slots.values():
            if slot.link:
                slot.link.hear(event)

    def add_span(self, span: Span) -> None:
        if recording := self._open_recording:
            recording.add_span(span)

    def note(self, details: Details | None, lists: Mapping[str, Any]) -> None:
        if recording := self._open_recording:
            recording.note(details, lists)

    def quit(self) -> None:
        self.quitting = True
        if self._recording:
            self.stop()

    @property
    def _open_recording(self) -> Recording | None:
        return self._recording if self._recording and not self._recording.closed else None

    @contextmanager
    def _surviving(self, work: str) -> Iterator[None]:
        """No fault in one piece of work may end a recording."""
        try:
            yield
        except WetDryError as error:
            log.warning("%s", error)
            self._send(Failed(str(error)))
        except Exception as error:
            if work not in self._faults:
                self._faults.add(work)
                log.exception("Fault in %s", work)
                going_on = " The recording goes on." if self._open_recording else ""
                self._send(Failed(f"A fault arose in {work} ({error!r}).{going_on} The log is {log_path()}."))

    def _take(self, slot: Slot, report: Report, now_s: float) -> None:
        if isinstance(report, Marker) and slot.feed:
            self._announce(slot.feed.take_marker(report))
            return
        slot.take(report, now_s)
        if isinstance(report, Opened):
            if recording := self._open_recording:
                recording.join(slot, now_s)
            self._publish_stream(slot)
        elif isinstance(report, Arrived) and self._publisher:
            self._publisher.push(slot.name, report.chunk, report.host_time_s)

    def _announce(self, event: Event) -> None:
        self._send(Marked(event))
        if self._publisher:
            self._publisher.mark(event.label, event.time_s)

    def _publish_stream(self, slot: Slot) -> None:
        if self._publisher and slot.live_feed:
            self._publisher.add_stream(slot.name, slot.live_feed.info)

    def _advance_recording(self, now_s: float) -> None:
        recording, slots = self._recording, self._slots.values()
        if recording is None:
            return
        if (outcome := recording.disk.outcome) is not None:
            self._recording = None
            self._report(now_s)  # Whoever hears of the outcome finds the recorder idle.
            for notice in outcome:
                log.info("%s", notice)
                self._send(notice)
            self._power.keep_awake(False)
        elif not recording.closed:
            self._notice_sleep(recording, now_s)
            if recording.has_its_tail(slots, now_s):
                recording.close(now_s, keep=True)
            elif not self._told_time_up and recording.time_is_up(slots, now_s):
                self._told_time_up = True
                self._report(now_s)
                self._send(TimeUp())

    def _notice_sleep(self, recording: Recording, now_s: float) -> None:
        before_s, self._stepped_s = self._stepped_s, now_s + self._power.slept_s()
        if (absent_s := self._stepped_s - before_s) > STALL_S:
            alarm = alarms.sleep_alarm(absent_s)
            self._sleep = now_s + SLEEP_ALARM_S, alarm
            recording.disk.writer.add_warning(f"sleep/{now_s}", alarm.message)

    def _align(self, now_s: float) -> None:
        dry, wet = (slot.live_feed for slot in self._slots.values())
        if dry and wet and all(slot.state is DeviceState.STREAMING for slot in self._slots.values()):
            self._alignment.update(dry.pulses, wet.pulses, wet.arrivals.lag_s - dry.arrivals.lag_s, now_s)
        else:
            self._alignment = LiveAlignment()

    def _report(self, now_s: float) -> None:
        """A fault here must not hold back the notice that follows, for which someone may be waiting."""
        with self._surviving("reporting"):
            self._send(self._status(now_s))

    def _status(self, now_s: float) -> RecorderStatus:
        devices = {name: slot.status(now_s) for name, slot in self._slots.items()}
        raised = tuple(self._alarms(devices, now_s))
        for alarm in raised:
            if alarm.key not in self._alarm_keys:
                log.warning("Alarm: %s", alarm.message)
        self._alarm_keys = {alarm.key for alarm in raised}
        recording = self._recording
        if recording is None:
            return RecorderStatus(devices, alarms=raised, alignment=self._alignment.text)
        disk, until_s = recording.disk, now_s if recording.stopped_s is None else recording.stopped_s
        return RecorderStatus(
            devices,
            recording.state,
            str(disk.path),
            recording.origin_s,
            max(0.0, until_s - recording.origin_s),
            disk.saved_share,
            raised,
            self._alignment.text,
        )

    def _alarms(self, devices: Mapping[str, DeviceStatus], now_s: float) -> Iterator[Alarm]:
        recording = self._recording
        running = recording if recording and recording.state is RecordingState.RECORDING else None
        for name, slot in self._slots.items():
            feed, recorded = slot.live_feed, running is not None and name in running.slots
            lost = []
            if feed and recorded:
                lost = feed.contact.lost(feed.info, self._limits, lifted=self._headset_lifted)
            yield from alarms.device_alarms(name, devices[name], recorded, lost)
        if running:
            yield from alarms.disk_alarms(running.disk, (d.info for d in devices.values() if d.info))
            if self._sleep and now_s < self._sleep[0]:
                yield self._sleep[1]
