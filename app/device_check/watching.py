"""Streams from a device for a while, and notes all that happens."""

import time
from collections.abc import Callable
from itertools import cycle

import numpy as np

from app.device_check.channels import ChannelWatch
from app.recording.engine.intake.arrivals import Arrivals
from app.recording.engine.intake.link import Arrived, Down, Link, Opened, Refused, Report
from devices.driver import Battery, Clock, Driver, Impedances, Marker, host_clock
from devices.outputs.triggers import TriggerOutput
from processing.errors import DeviceError
from processing.progress import Progress
from processing.status import DeviceState
from processing.stream import Gap, Kind
from processing.triggers import find_changes, pulses

TEST_CODES = tuple(1 << line for line in range(8))
PULSE_INTERVAL_S = 0.25

_PULSE_MARGIN_S = 0.75  # No pulse goes this near the end, where it might not arrive in time.
_FIRST_IMPEDANCE_S, _NEXT_IMPEDANCE_S = 30.0, 6.0


class Watch:
    def __init__(self, make_driver: Callable[[], Driver], clock: Clock = host_clock) -> None:
        """Connects, or fails with `DeviceError`."""
        self._clock = clock
        self._link = Link(make_driver, clock, lambda: 0.0, None, reopen_when_silent=False)
        self._link.turn()
        first = self._link.reports.popleft()
        if isinstance(first, Down):
            raise DeviceError(first.message)
        assert isinstance(first, Opened)
        self.info, self.can_check_impedance = first.info, first.can_check_impedance
        self.arrivals, self.channels = Arrivals(self.info.rate_hz), ChannelWatch(self.info)
        self.seconds = self.longest_pause_s = 0.0
        self.gaps: dict[int, Gap] = {}
        self.troubles: list[str] = []
        self.sent_codes: list[int] = []
        self.markers = 0
        self.battery_percent: float | None = None
        self.impedances_ohm: dict[str, float] = {}
        self._changes = [np.empty((0, 2), np.int64)]
        self._line, self._break = 0, ""
        self._heard_s: float | None = None

    @property
    def received_codes(self) -> list[int]:
        return pulses(np.concatenate(self._changes))[:, 1].tolist()

    def stream(self, seconds: float, output: TriggerOutput | None, progress: Progress) -> None:
        start_s, codes = self._clock(), cycle(TEST_CODES)
        pulse_due_s = PULSE_INTERVAL_S
        while self.seconds < seconds and not self._link.finished:
            if output and pulse_due_s <= self.seconds < seconds - _PULSE_MARGIN_S:
                self.sent_codes.append(next(codes))
                output.send(self.sent_codes[-1])
                pulse_due_s = self.seconds + PULSE_INTERVAL_S
            for report in self._turn():
                if isinstance(report, Arrived):
                    self._take_samples(report)
                else:
                    self._note(report)
            self.seconds = self._clock() - start_s
            progress(min(self.seconds / seconds, 1.0))
        if not self._link.finished:
            self._heard()

    def measure_impedances(self) -> None:
        """Until every electrode has a value, or no further one gets any."""
        wanted = {channel.label for channel in self.info.channels if channel.kind is not Kind.UNUSED}
        self._link.check_impedance(True)
        deadline_s, troubles = self._clock() + _FIRST_IMPEDANCE_S, len(self.troubles)
        while self._clock() < deadline_s and wanted - set(self.impedances_ohm):
            known = len(self.impedances_ohm)
            for report in self._turn():
                self._note(report)
            if self._link.finished or len(self.troubles) > troubles:
                return
            if len(self.impedances_ohm) > known:
                deadline_s = self._clock() + _NEXT_IMPEDANCE_S

    def close(self) -> None:
        self._link.close()
        self._link.turn()

    def _turn(self) -> list[Report]:
        time.sleep(self._link.turn() or 0.0)
        return [self._link.reports.popleft() for _ in range(len(self._link.reports))]

    def _note(self, report: Report) -> None:
        match report:
            case Opened(info) if info != self.info:
                self.troubles.append("The device came back with other channels or another rate.")
                self._link.close()
            case Opened():
                self._break = "reconnected"
            case Down(DeviceState.ENDED):
                pass
            case Down(_, message) | Refused(message) if message not in self.troubles:
                self.troubles.append(message)
            case Impedances(ohms):
                self.impedances_ohm |= ohms
            case Battery(percent):
                self.battery_percent = percent
            case Marker():
                self.markers += 1

    def _take_samples(self, arrived: Arrived) -> None:
        chunk, first = arrived.chunk, self.arrivals.count
        gap, _ = self.arrivals.add(
            len(chunk.samples), chunk.lost_before, arrived.host_time_s, 0.0, self._break
        )
        self._break = ""
        if gap and gap.exact and not gap.missing:
            self.gaps.pop(gap.sample, None)
        elif gap:
            self.gaps[gap.sample] = gap
        self.channels.add(chunk)
        if chunk.trigger is not None:
            self._changes.append(find_changes(chunk.trigger, first_sample=first, previous=self._line))
            self._line = int(chunk.trigger[-1])
        self._heard()

    def _heard(self) -> None:
        now_s = self._clock()
        if self._heard_s is not None:
            self.longest_pause_s = max(self.longest_pause_s, now_s - self._heard_s)
        self._heard_s = now_s
