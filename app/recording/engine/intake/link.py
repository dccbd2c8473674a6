"""A driver on a thread of its own: opened, read, and opened again when it fails."""

import logging
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from devices.driver import Battery, Chunk, Clock, Driver, Impedances, Marker, Packet, SourceEnded
from processing.errors import DeviceError, WetDryError
from processing.session import Event
from processing.status import DeviceState
from processing.stream import StreamInfo
from storage.limits import check_shape

READ_TIMEOUT_S = 0.02
LEAST_READ_S = 0.01
"""Samples that come one by one are left to gather, since a turn costs the same for one as for many."""
RETRY_S = 0.5
REOPEN_AFTER_SILENCE_S = 10.0
"""A wireless link can die without an error."""
_PREDECESSOR_WAIT_S = 5.0

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Opened:
    info: StreamInfo
    can_check_impedance: bool
    impedance_pauses_data: bool
    impedance_spoils_eeg: bool
    can_reset: bool


@dataclass(frozen=True)
class Arrived:
    chunk: Chunk
    host_time_s: float
    """Of its last sample."""
    slept_s: float


@dataclass(frozen=True)
class Checking:
    on: bool


@dataclass(frozen=True)
class Down:
    state: DeviceState
    message: str


@dataclass(frozen=True)
class Refused:
    """A command failed, but the device goes on."""

    message: str


Report = Opened | Arrived | Marker | Impedances | Battery | Checking | Down | Refused


class Link:
    """Only `turn` touches the driver. A first `open` that fails is not tried again: the user is there."""

    _driver: Driver

    def __init__(
        self,
        make_driver: Callable[[], Driver],
        clock: Clock,
        slept_s: Clock,
        predecessor: "Link | None",
        *,
        reopen_when_silent: bool,
    ) -> None:
        self.reports: deque[Report] = deque()
        self.finished = False
        self._make_driver, self._clock, self._slept_s = make_driver, clock, slept_s
        self._predecessor, self._reopen_when_silent = predecessor, reopen_when_silent
        self._commands: deque[Callable[[], None]] = deque()
        self._info: StreamInfo | None = None
        self._made = self._has_opened = self._closing = self._checking = False
        self._heard_s = clock()

    def close(self) -> None:
        self._closing = True

    def check_impedance(self, on: bool) -> None:
        self._command(lambda: self._check_impedance(on))

    def reset(self) -> None:
        self._command(lambda: self._driver.reset())

    def hear(self, event: Event) -> None:
        self._command(lambda: self._driver.hear(event))

    def turn(self) -> float | None:
        if self._closing or self.finished:
            return self._finish()
        if self._port_may_be_held():
            return READ_TIMEOUT_S
        try:
            return self._read(self._info) if self._info else self._open()
        except SourceEnded as ending:
            self.reports.append(Down(DeviceState.ENDED, str(ending)))
        except Exception as error:
            state = DeviceState.RECONNECTING if self._has_opened else DeviceState.FAILED
            self.reports.append(Down(state, _explain(error)))
            if self._has_opened:
                self._close_driver()
                return RETRY_S
        return self._finish()

    def _command(self, command: Callable[[], None]) -> None:
        if self._info:
            self._commands.append(command)

    def _port_may_be_held(self) -> bool:
        earlier = self._predecessor
        if earlier and (earlier.finished or self._clock() - self._heard_s > _PREDECESSOR_WAIT_S):
            self._predecessor = None
        return self._predecessor is not None

    def _open(self) -> float:
        if not self._made:
            self._driver, self._made = self._make_driver(), True
        driver = self._driver
        info = driver.open()
        check_shape("The device", channels=len(info.channels), rate_hz=info.rate_hz)
        self._commands.clear()
        self._info, self._has_opened, self._checking, self._heard_s = info, True, False, self._clock()
        checking = driver.can_check_impedance, driver.impedance_pauses_data, driver.impedance_spoils_eeg
        self.reports.append(Opened(info, *checking, driver.can_reset))
        return 0.0

    def _read(self, info: StreamInfo) -> float:
        while self._commands:
            try:
                self._commands.popleft()()
            except WetDryError as error:
                self.reports.append(Refused(str(error)))
        packets = self._driver.read(READ_TIMEOUT_S)
        now_s = self._clock()
        reports = _reports(packets, info, now_s, self._slept_s())
        self.reports.extend(reports)
        if self._checking or any(isinstance(report, Arrived) for report in reports):
            self._heard_s = now_s
        elif self._reopen_when_silent and now_s - self._heard_s > REOPEN_AFTER_SILENCE_S:
            raise DeviceError(
                f"It sent nothing for {REOPEN_AFTER_SILENCE_S:.0f} s. Check its power and link."
            )
        brought = sum(len(report.chunk.samples) for report in reports if isinstance(report, Arrived))
        return max(0.0, LEAST_READ_S - brought / info.rate_hz) if packets else 0.001

    def _check_impedance(self, on: bool) -> None:
        if self._driver.can_check_impedance and on != self._checking:
            self._driver.check_impedance(on)
            self._checking = on
            self.reports.append(Checking(on))

    def _close_driver(self) -> None:
        self._info = None
        if self._made:
            self._driver.close()

    def _finish(self) -> float | None:
        if not self.finished:
            try:
                self._close_driver()
            finally:
                self.finished, self._predecessor = True, None
        return None


def _reports(packets: list[Packet], info: StreamInfo, now_s: float, slept_s: float) -> list[Report]:
    """Of chunks that came in one burst, each is dated back from the last by the samples after it."""
    reports: list[Report] = []
    for packet in reversed(packets):
        if not isinstance(packet, Chunk):
            reports.append(packet)
        elif len(packet.samples):
            time_s = now_s if packet.host_time_s is None else packet.host_time_s
            reports.append(Arrived(_own_copy(packet, info), time_s, slept_s))
            now_s -= (len(packet.samples) + (packet.lost_before or 0)) / info.rate_hz
    return reports[::-1]


def _own_copy(chunk: Chunk, info: StreamInfo) -> Chunk:
    """Vendors' libraries reuse their buffers, and a misshapen block would spoil the journal."""
    samples = np.array(chunk.samples, np.float32, order="C")
    trigger = np.array(chunk.trigger, np.int32) if info.has_trigger and chunk.trigger is not None else None
    trigger_fits = not info.has_trigger or (trigger is not None and trigger.shape == (len(samples),))
    if samples.shape[1:] != (len(info.channels),) or not trigger_fits:
        raise DeviceError("It sent samples that do not fit the channels that it announced.")
    return replace(chunk, samples=samples, trigger=trigger)


def _explain(error: Exception) -> str:
    if isinstance(error, WetDryError):
        return str(error)
    log.error("A driver failed", exc_info=error)
    return f"Its driver failed ({type(error).__name__}: {error}). The log has the details."
