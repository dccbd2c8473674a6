"""`cyton:PORT`: OpenBCI's Cyton, through its dongle."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from devices.amplifiers.cyton.board import GAINS, CytonBoard
from devices.amplifiers.cyton.packets import (
    BOARD_CHANNELS,
    BOARD_RATE_HZ,
    PIN_BYTES,
    REFERENCE_UV,
    CytonDecoder,
)
from devices.amplifiers.losses import UNKNOWN, WrappingCounter
from devices.driver import Clock, Driver, Found, Impedances, Packet, host_clock
from devices.serial_port import FTDI, find_ports
from processing.contact.lock_in import tone_amplitudes
from processing.errors import DeviceError
from processing.parameters import parameter
from processing.stream import Channel, Indices, StreamInfo

_DRIVE_HZ = BOARD_RATE_HZ / 8
_DRIVE_A = 6e-9
_SERIES_OHM = 2200.0
_SETTLING_S, _MEASURING_S = 0.25, 1.0
_RAILED_SHARE = 0.99


@dataclass(frozen=True)
class CytonSettings:
    daisy: bool = parameter(
        True, "Use a Daisy if attached", "16 channels at 125 Hz, in place of 8 at 250 Hz."
    )
    gain: int = parameter(24, "Gain", "Lower it if dry electrodes rail.", choices=GAINS)
    trigger_pin: str | None = parameter(
        None,
        "Trigger input",
        "A 3.3 V digital pin, read in place of the accelerometer.",
        choices=(*PIN_BYTES,),
    )


class CytonDriver(Driver):
    address_hint = "COM3"
    settings_type = CytonSettings
    can_check_impedance = True
    impedance_pauses_data = True

    def __init__(
        self, target: str, settings: CytonSettings, slot: str = "dry", clock: Clock = host_clock
    ) -> None:
        super().__init__(target, settings, slot, clock)
        self._open_board: CytonBoard | None = None
        self._driven: int | None = None
        """The channel whose impedance is being measured. One at a time, so that currents do not add up."""

    @classmethod
    def find(cls, settings: CytonSettings) -> list[Found]:
        return find_ports("cyton", [FTDI])

    def open(self) -> StreamInfo:
        self.close()
        self._open_board = CytonBoard(self.target)
        try:
            self._info = self._configure()
            self._start()
        except DeviceError:
            self.close()
            raise
        self._resumed = False
        return self._info

    def read(self, timeout_s: float) -> list[Packet]:
        data = self._board.port.read_or_quiet(timeout_s)
        rows, counts = self._decoder.feed(data)
        if not len(counts):
            return []
        lost = self._counter.losses(counts, self.clock())
        if self._driven is not None:
            return self._measure(self._driven, rows.samples[:, self._driven], lost)
        if self._resumed:
            lost[0], self._resumed = UNKNOWN, False
        return [*rows.cut(lost)]

    def close(self) -> None:
        if self._open_board:
            with suppress(DeviceError):
                if self._driven is not None:
                    self._board.drive_current(self._driven, False)
            self._board.close()
        self._open_board = self._driven = None

    def check_impedance(self, on: bool) -> None:
        if on != (self._driven is not None):
            self._drive(0 if on else None)
            self._resumed = True

    @property
    def _board(self) -> CytonBoard:
        if self._open_board is None:
            raise DeviceError("The Cyton is not connected. Connect it first.")
        return self._open_board

    def _configure(self) -> StreamInfo:
        board, settings = self._board, self.settings
        attached = board.restart()
        self._daisy = attached and settings.daisy
        if attached and not self._daisy:
            board.leave_out_daisy()
        channels = range(BOARD_CHANNELS * (1 + self._daisy))
        if settings.gain != GAINS[-1]:
            for channel in channels:
                board.set_gain(channel, settings.gain)
        if settings.trigger_pin:
            board.read_digital_pins()
        return StreamInfo(
            tuple(Channel(f"Ch{channel + 1}") for channel in channels),
            BOARD_RATE_HZ / (1 + self._daisy),
            has_trigger=settings.trigger_pin is not None,
            device="OpenBCI Cyton" + " with Daisy" * self._daisy,
            range_uv=self._range_uv,
        )

    def _start(self) -> None:
        settings = self.settings
        self._decoder = CytonDecoder(daisy=self._daisy, gain=settings.gain, trigger_pin=settings.trigger_pin)
        self._counter = WrappingCounter(self._decoder.modulus, self._info.rate_hz)
        self._response_uv: list[float] = []
        self._board.start()

    def _drive(self, channel: int | None) -> None:
        if self._driven is not None:
            self._board.drive_current(self._driven, False)
        self._driven = channel
        if channel is not None:
            self._board.drive_current(channel, True)
        self._start()

    def _measure(self, channel: int, values_uv: NDArray[np.float32], lost: Indices) -> list[Packet]:
        rate_hz = self._info.rate_hz
        for value, missing in zip(values_uv.tolist(), lost.tolist(), strict=True):
            if missing:  # The tone's phase jumps at a gap, so the measurement begins again.
                self._response_uv.clear()
            self._response_uv.append(value)
        if len(self._response_uv) < (_SETTLING_S + _MEASURING_S) * rate_hz:
            return []
        ohms = self._ohms(np.array(self._response_uv[-round(_MEASURING_S * rate_hz) :]))
        self._drive((channel + 1) % len(self._info.channels))
        return [Impedances({self._info.labels[channel]: ohms})]

    def _ohms(self, response_uv: NDArray[np.float64]) -> float:
        """NaN where the input rails or the tone does not stand out, as either would read too low."""
        if np.abs(response_uv).max() >= _RAILED_SHARE * self._range_uv:
            return math.nan
        peak_uv = float(tone_amplitudes(response_uv[:, None], self._info.rate_hz, _DRIVE_HZ)[0])
        if self._daisy:  # The board then sends the mean of two samples, which shrinks the tone.
            peak_uv /= math.cos(math.pi * _DRIVE_HZ / BOARD_RATE_HZ)
        return float(np.maximum(peak_uv * 1e-6 / _DRIVE_A - _SERIES_OHM, 0.0))

    @property
    def _range_uv(self) -> float:
        return REFERENCE_UV / self.settings.gain
