"""The place for one device: its link, its feed, and the state that the user sees."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from app.recording.engine.intake.feed import Feed
from app.recording.engine.intake.link import Arrived, Checking, Down, Link, Opened, Refused, Report
from app.recording.notices import Failed
from app.recording.ring import RingAddress
from devices.driver import Battery, Impedances
from processing.channels.montage import apply_montage
from processing.errors import ParameterError
from processing.status import DeviceState, DeviceStatus
from processing.stream import Channel, Kind

SILENT_AFTER_S = 1.2
"""Longer than the one-second blocks that some sources send."""

log = logging.getLogger(__name__)


class Slot:
    def __init__(self, name: str, send: Callable[[object], None]) -> None:
        self.name = name
        self.link: Link | None = None
        self.feed: Feed | None = None
        """Outlives a disconnection while it is being recorded, so that the same device can take it up."""
        self.state = DeviceState.OFF
        self._send = send
        self._message = ""
        self._opened: Opened | None = None
        self._montage: Sequence[Channel] = ()
        self._ohm_per_uv: float | None = None
        self._battery_percent: float | None = None
        self._heard_s = 0.0

    @property
    def live_feed(self) -> Feed | None:
        return self.feed if self._opened else None

    @property
    def paused(self) -> bool:
        """Whether an impedance check accounts for a lack of samples."""
        return bool(self.feed and self.feed.checking and self._opened and self._opened.impedance_pauses_data)

    def connect(self, link: Link, montage: Sequence[Channel]) -> None:
        self.disconnect()
        self.link, self._montage, self._ohm_per_uv = link, montage, None
        self._enter(DeviceState.CONNECTING)

    def disconnect(self) -> None:
        if self.link:
            self.link.close()
        self._opened = self._battery_percent = None
        if self.feed and not self.feed.track:
            self.feed = None
        self._enter(DeviceState.OFF)
        self._send(RingAddress(self.name))

    def set_montage(self, montage: Sequence[Channel]) -> None:
        if feed := self.live_feed:
            apply_montage(feed.own_info, montage, Kind(self.name))  # Refuses a wrong one before it is kept.
        self._montage = montage
        self._describe()

    def calibrate(self, ohm_per_uv: float | None) -> None:
        if ohm_per_uv is not None and not 0 < ohm_per_uv < math.inf:
            raise ParameterError("A calibration must be a positive number of ohms for each microvolt.")
        self._ohm_per_uv = ohm_per_uv
        self._describe()

    def reports(self) -> Iterator[Report]:
        """Those that wait now; a source faster than the engine must not hold it for ever."""
        if self.link and self.state is not DeviceState.OFF:
            for _ in range(len(self.link.reports)):
                yield self.link.reports.popleft()

    def take(self, report: Report, now_s: float) -> None:
        if isinstance(report, Opened):
            self._open(report, now_s)
        elif isinstance(report, Down):
            self._enter(report.state, report.message)
            if self.feed:
                self.feed.checking = False
        elif isinstance(report, Refused):
            self._send(Failed(report.message))
        elif isinstance(report, Battery):
            self._battery_percent = report.percent if math.isfinite(report.percent) else None
        elif self.feed and self._opened:
            if isinstance(report, Arrived):
                self.feed.take_samples(report)
                self._heard_s = now_s
                self._enter(DeviceState.STREAMING)
            elif isinstance(report, Impedances):
                self.feed.take_impedances(report, now_s)
            elif isinstance(report, Checking):
                self.feed.set_checking(
                    report.on, self._opened.impedance_pauses_data, self._opened.impedance_spoils_eeg
                )

    def watch(self, now_s: float) -> None:
        feed = self.live_feed
        if feed is None:
            return
        feed.examine_contact()
        if self.paused:
            self._heard_s = now_s
        silent = now_s - self._heard_s > max(SILENT_AFTER_S, 2 / feed.info.rate_hz)
        if silent and self.state in (DeviceState.CONNECTING, DeviceState.STREAMING):
            self._enter(DeviceState.SILENT, "Check that it is switched on, in range and started.")

    def status(self, now_s: float) -> DeviceStatus:
        feed, opened = self.feed, self._opened
        if not (feed and opened):
            return DeviceStatus(self.state, self._message)
        return DeviceStatus(
            self.state,
            self._message,
            feed.info,
            feed.arrivals.true_rate_hz,
            feed.lost_samples,
            feed.pulses.count,
            feed.pulses.last_code,
            self._battery_percent,
            feed.contact.readings(feed.info, now_s),
            opened.can_check_impedance,
            feed.checking,
            opened.can_reset,
            feed.spoiled,
        )

    def _open(self, opened: Opened, now_s: float) -> None:
        """After a failure the state stays as it is until samples come, and so does the alarm."""
        if self.feed and self.feed.own_info == opened.info:
            self.feed.reopened()
        else:
            self.feed = Feed(opened.info)
        self._opened, self._heard_s = opened, now_s
        try:
            self._describe()
        except ParameterError as error:
            self._send(Failed(f"The {self.name} device keeps its own channel names. {error}"))
            self.set_montage(())

    def _describe(self) -> None:
        if feed := self.live_feed:
            info = apply_montage(feed.own_info, self._montage, Kind(self.name))
            if info.carrier and self._ohm_per_uv:
                info = replace(info, carrier=replace(info.carrier, ohm_per_uv=self._ohm_per_uv))
            feed.describe(info)
            self._send(RingAddress(self.name, feed.ring.name, info))

    def _enter(self, state: DeviceState, message: str = "") -> None:
        if (state, message) != (self.state, self._message):
            log.info("The %s device: %s. %s", self.name, state, message)
            self.state, self._message = state, message
