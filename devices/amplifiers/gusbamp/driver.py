"""`gusbamp:SERIAL`: g.tec's g.USBamp."""

import math
import queue
import threading
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from devices.amplifiers.gusbamp.c_api import CApi
from devices.amplifiers.gusbamp.needaccess import NeedAccess
from devices.amplifiers.gusbamp.settings import GusbampSettings
from devices.amplifiers.gusbamp.software import ADVICE, Amplifier, Software
from devices.amplifiers.losses import trigger_codes
from devices.driver import Chunk, Clock, Driver, Found, Impedances, Packet, host_clock
from processing.errors import DeviceError
from processing.stream import Channel, StreamInfo

SILENCE_S = 5.0
"""pygds hides a failure in its own thread and then waits for ever, so silence must count as one."""

_RANGE_UV = 250_000.0
_MOST_CODE = 255  # Hardware 2.0 has a single line, which reads 250000 when high.
_MOST_WAITING_S = 60.0
CLOSING_S = 3.0
_BETWEEN_CHECKS_S = 0.2


def load_software(settings: GusbampSettings) -> Software:
    if settings.library:
        return NeedAccess(settings) if settings.library.lower().endswith(".py") else CApi(settings)
    try:
        return NeedAccess(settings)
    except DeviceError as without_pygds:
        try:
            return CApi(settings)
        except DeviceError as without_dll:
            cause = str(without_pygds).removesuffix(ADVICE)
            raise DeviceError(f"{cause}{without_dll}") from None


class GusbampDriver(Driver):
    address_hint = "UB-2014.01.02"
    settings_type = GusbampSettings
    can_check_impedance = True
    impedance_pauses_data = True

    def __init__(
        self, target: str, settings: GusbampSettings, slot: str = "dry", clock: Clock = host_clock
    ) -> None:
        super().__init__(target, settings, slot, clock)
        self._worker: _Worker | None = None

    @classmethod
    def find(cls, settings: GusbampSettings) -> list[Found]:
        return [Found(f"gusbamp:{serial}", "g.USBamp") for serial in load_software(settings).serials()]

    @classmethod
    def check_software(cls, settings: GusbampSettings) -> None:
        load_software(settings)

    def open(self) -> StreamInfo:
        self.close()
        software = load_software(self.settings)
        serial = self._choose(software.serials())
        amplifier = software.open(serial)
        try:
            amplifier.configure()
        except DeviceError:
            with suppress(DeviceError):
                amplifier.close()
            raise
        self._worker, self._heard_s = _Worker(amplifier, self.settings, self.clock), self.clock()
        return StreamInfo(
            tuple(Channel(_label(number)) for number in self.settings.inputs),
            float(self.settings.rate_hz),
            has_trigger=self.settings.trigger,
            device=f"g.USBamp {serial}",
            range_uv=_RANGE_UV,
        )

    def read(self, timeout_s: float) -> list[Packet]:
        if self._worker is None:
            raise DeviceError("The g.USBamp is not connected. Connect it first.")
        packets = self._worker.take(timeout_s)
        if packets or self._worker.measuring:
            self._heard_s = self.clock()
        elif self.clock() - self._heard_s > SILENCE_S:
            raise DeviceError("The g.USBamp stopped sending. Check its power and its USB cable.")
        return packets

    def close(self) -> None:
        if self._worker:
            self._worker.stop()
        self._worker = None

    def check_impedance(self, on: bool) -> None:
        if self._worker:
            self._worker.wants_impedances = on

    def _choose(self, serials: list[str]) -> str:
        """With no serial number given, only a lone amplifier will do: another may be on another head."""
        chosen = [serial for serial in serials if self.target.upper() in (serial.upper(), "")]
        if len(chosen) == 1:
            return chosen[0]
        if not serials:
            raise DeviceError(
                "No free g.USBamp was found. Switch it on, check its USB cable, and close any other program "
                "that uses it."
            )
        fault = (
            f"No free g.USBamp has the serial number {self.target}" if self.target else "There are several"
        )
        raise DeviceError(f"{fault}. Choose one of: {', '.join(f'gusbamp:{serial}' for serial in serials)}.")


class _Worker:
    """A thread that owns the amplifier, because g.tec's calls block while they stream or measure."""

    def __init__(self, amplifier: Amplifier, settings: GusbampSettings, clock: Clock) -> None:
        self._amplifier, self._settings, self._clock = amplifier, settings, clock
        self.wants_impedances = self.measuring = False
        self._packets: queue.SimpleQueue[Packet] = queue.SimpleQueue()
        self._failure: DeviceError | None = None
        self._lost: int | None = 0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="g.USBamp", daemon=True)
        self._thread.start()

    def take(self, timeout_s: float) -> list[Packet]:
        """A failure is raised only after all that came before it."""
        failure, packets = self._failure, []
        with suppress(queue.Empty):
            packets.append(self._packets.get(timeout=0 if failure else max(timeout_s, 0)))
            packets += [self._packets.get_nowait() for _ in range(self._packets.qsize())]
        if failure and not packets:
            raise failure
        return packets

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(CLOSING_S)
        if self._thread.is_alive() and not self.measuring:  # Stuck in pygds: free the amplifier from here.
            with suppress(DeviceError):
                self._amplifier.close()

    def _run(self) -> None:
        try:
            while not (self._stopping.is_set() or self._failure):
                if self.wants_impedances:
                    self._measure()
                else:
                    self._amplifier.stream(self._deliver)
                self._lost = None
        except DeviceError as error:
            self._failure = error
        finally:
            self.measuring = False
            with suppress(DeviceError):
                self._amplifier.close()

    def _measure(self) -> None:
        def wanted() -> bool:
            return self.wants_impedances and not self._stopping.is_set()

        self.measuring = True
        while wanted():
            measured = self._amplifier.impedances_ohm(wanted)
            # A negative number is an error code.
            self._packets.put(Impedances({_label(n): z if z > 0 else math.nan for n, z in measured.items()}))
            self._stopping.wait(_BETWEEN_CHECKS_S)
        self._amplifier.configure()
        self.measuring = False

    def _deliver(self, scans: NDArray[np.float32]) -> bool:
        """Never raises, because pygds would then wait for ever for its own thread."""
        settings = self._settings
        if scans.shape[1] != settings.scan_width:
            self._failure = DeviceError(
                f"The g.USBamp sends {scans.shape[1]} values a scan, not {settings.scan_width}. "
                "Choose only inputs that it has."
            )
        elif self._packets.qsize() * len(scans) > _MOST_WAITING_S * settings.rate_hz:
            self._failure = DeviceError(
                "The g.USBamp's samples were not collected in time. Connect it again."
            )
        else:
            samples, trigger = np.array(scans[:, : len(settings.channels)], np.float32), None
            if settings.trigger:
                codes = trigger_codes(scans[:, -1])
                trigger = np.where(codes > _MOST_CODE, np.int32(1), codes)
            self._packets.put(Chunk(samples, trigger, self._lost, self._clock()))
            self._lost = 0
        return not (self._failure or self.wants_impedances or self._stopping.is_set())


def _label(number: int) -> str:
    return f"Ch{number}"
