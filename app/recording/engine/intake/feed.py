"""One device's stream, across reconnections: into its ring, and into a recording if one runs."""

import math

from app.recording.engine.intake.arrivals import Arrivals
from app.recording.engine.intake.contact_meter import ContactMeter
from app.recording.engine.intake.link import Arrived
from app.recording.engine.intake.triggers import PulseCounter
from app.recording.engine.track import CHECK_LABEL, Track
from app.recording.ring import Ring
from devices.driver import Impedances, Marker
from processing.contact.lock_in import WINDOW_S
from processing.session import Event
from processing.stream import Gap, StreamInfo

EXAMINE_INTERVAL_S = 0.25


class Feed:
    def __init__(self, own_info: StreamInfo) -> None:
        self.own_info = own_info
        self.info = own_info
        """With the user's names, kinds and calibration."""
        self.ring = Ring(own_info)
        self.arrivals = Arrivals(own_info.rate_hz)
        self.pulses = PulseCounter(own_info.rate_hz)
        self.contact = ContactMeter(own_info.labels)
        self.track: Track | None = None
        self.checking = self._check_spoils_eeg = False
        self.lost_samples = 0
        """Since Record, or else the connection. A pause that the user asked for is no loss."""
        self.latest_s = -math.inf
        """The host time of the newest sample."""
        self._losses: dict[int, int] = {}
        self._break = ""
        self._opened_at = self._unbroken_from = self._examined_at = 0

    @property
    def spoiled(self) -> bool:
        return self.checking and self._check_spoils_eeg

    def describe(self, info: StreamInfo) -> None:
        self.info = info
        if self.track:
            self.track.describe(info)

    def record_to(self, track: Track) -> None:
        self.track = track
        track.describe(self.info)
        self.lost_samples, self.pulses.count, self._losses = 0, 0, {}
        self.contact.forget_soundness()
        if earlier := self.contact.last_check():
            track.add_contact(*earlier)

    def reopened(self) -> None:
        self._break, self._opened_at, self.checking = "reconnected", self.arrivals.count, False

    def set_checking(self, on: bool, pauses_data: bool, spoils_eeg: bool) -> None:
        self.checking, self._check_spoils_eeg = on, spoils_eeg
        if on and pauses_data:
            self._break = CHECK_LABEL

    def take_samples(self, arrived: Arrived) -> None:
        chunk, first = arrived.chunk, self.arrivals.count
        # Samples that were on their way when a check began still join those before them.
        cause = "" if self.checking and self._break == CHECK_LABEL else self._break
        gap, stamp = self.arrivals.add(
            len(chunk.samples), chunk.lost_before, arrived.host_time_s, arrived.slept_s, cause
        )
        self.latest_s, self._break = arrived.host_time_s, "" if cause else self._break
        if gap:
            self._take_gap(gap)
        if self.track:
            self.track.add(first, chunk, arrived.host_time_s, gap, self.arrivals.unsettled, self.spoiled)
        self.ring.write(chunk.samples, chunk.trigger)
        if stamp:
            self.ring.write_stamp(stamp.sample, stamp.host_time_s)
            if self.track:
                self.track.add_stamp(stamp.sample, stamp.host_time_s)
        if chunk.trigger is not None:
            self.pulses.add(chunk.trigger, self.arrivals.lost)

    def take_impedances(self, impedances: Impedances, now_s: float) -> None:
        measurement = self.contact.take_impedances(impedances.ohms, now_s)
        if self.track:
            self.track.add_contact(*measurement)

    def take_marker(self, marker: Marker) -> Event:
        event = Event(marker.host_time_s, marker.label, marker.code)
        if self.track:
            sample = None if marker.sample is None else self._opened_at + marker.sample
            self.track.add_marker(sample, event)
        return event

    def examine_contact(self) -> None:
        count, rate_hz = self.arrivals.count, self.info.rate_hz
        start = count - max(2, round(WINDOW_S * rate_hz))
        if start < self._unbroken_from or count - self._examined_at < EXAMINE_INTERVAL_S * rate_hz:
            return
        self._examined_at = count
        measurement = self.contact.examine(self.ring.read(start)[1], self.info, self.latest_s - WINDOW_S / 2)
        if measurement and self.track:
            self.track.add_contact(*measurement)

    def _take_gap(self, gap: Gap) -> None:
        self.ring.write_gap(gap)
        self._unbroken_from = max(self._unbroken_from, gap.sample)
        if not gap.exact:
            self.pulses.onsets_s.clear()
        if gap.reason != CHECK_LABEL:
            self.lost_samples += gap.missing - self._losses.get(gap.sample, 0)
            self._losses[gap.sample] = gap.missing
