"""`sim`: a simulated amplifier in real time."""

import math
import time
from dataclasses import replace

from devices.driver import Chunk, Clock, Driver, Impedances, Packet, host_clock
from devices.simulation.amplifiers import AMPLIFIERS, Amplifier
from devices.simulation.truth import SimulationSettings
from processing.errors import DeviceError
from processing.session import Event
from processing.stream import StreamInfo

HELD_BACK_S = 0.15
"""Samples are delivered this late, so that word of a stimulus arrives before those that it changes."""
PACKET_S = 0.025
LONGEST_CHUNK_S = 10.0
IMPEDANCE_INTERVAL_S = 1.0


class SimulatedDriver(Driver):
    """The subject is a function of the seed and the host's clock, so two drivers need not talk."""

    settings_type = SimulationSettings
    amplifier: Amplifier
    """From `open` on. It holds the truth that tests compare with."""

    def __init__(
        self, target: str, settings: SimulationSettings, slot: str = "dry", clock: Clock = host_clock
    ) -> None:
        super().__init__(target, settings, slot, clock)
        # The headset shows its contact by carriers all the time; the g.USBamp stops to measure.
        self.can_check_impedance = self.impedance_pauses_data = slot == "wet"  # type: ignore[misc]
        self._is_open = False
        self._next = self._skipped = 0
        self._impedances_due_s: float | None = None

    def open(self) -> StreamInfo:
        self.amplifier = AMPLIFIERS[self.slot](self.settings, self.clock() - HELD_BACK_S)
        self._next, self._skipped, self._impedances_due_s, self._is_open = 0, 0, None, True
        return self.amplifier.info

    def read(self, timeout_s: float) -> list[Packet]:
        if not self._is_open:
            raise DeviceError("The simulated amplifier is not connected. Connect it first.")
        wait_s = self._undelivered_s + HELD_BACK_S + PACKET_S - self.clock()
        if wait_s > 0 and timeout_s > 0:
            time.sleep(min(wait_s, timeout_s))
        amplifier = self.amplifier
        due = math.floor((self.clock() - HELD_BACK_S - amplifier.start_s) * amplifier.true_rate_hz + 1e-6)
        packets = self._stream(due) if self._impedances_due_s is None else self._measure(due)
        amplifier.experience.forget_before(self._undelivered_s)
        return packets

    def close(self) -> None:
        self._is_open = False

    def check_impedance(self, on: bool) -> None:
        self._impedances_due_s = self.clock() if on and self.can_check_impedance else None

    def hear(self, event: Event) -> None:
        if self._is_open:
            # Word that comes too late moves the pulse and the response together, so averages stay true.
            self.amplifier.experience.hear(replace(event, time_s=max(event.time_s, self._undelivered_s)))

    @property
    def _undelivered_s(self) -> float:
        return float(self.amplifier.time_s(self._next))

    def _stream(self, due: int) -> list[Packet]:
        packets: list[Packet] = []
        amplifier = self.amplifier
        while self._next < due:
            start, stop = self._next, min(due, self._next + round(LONGEST_CHUNK_S * amplifier.info.rate_hz))
            samples, trigger = amplifier.samples_uv(start, stop), amplifier.trigger(start, stop)
            packets.append(Chunk(samples, trigger, self._skipped, float(amplifier.time_s(stop - 1))))
            self._next, self._skipped = stop, 0
        return packets

    def _measure(self, due: int) -> list[Packet]:
        self._skipped += max(0, due - self._next)
        self._next, now_s = max(due, self._next), self.clock()
        if self._impedances_due_s is None or now_s < self._impedances_due_s:
            return []
        self._impedances_due_s = now_s + IMPEDANCE_INTERVAL_S
        return [Impedances(self.amplifier.impedances_ohm(now_s))]
