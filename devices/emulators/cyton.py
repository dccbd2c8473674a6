"""A Cyton behind its dongle, as firmware 3.1 behaves. It shares no code with the driver that it tests."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from devices.emulators.pseudo_terminal import SerialEmulator
from devices.emulators.wire import Faults, Sender

_LETTERS = "12345678QWERTYUI"
_GAINS = (1, 2, 4, 6, 8, 12, 24)
_FULL_SCALE = 2**23 - 1
_UNFINISHED = re.compile(r"x.{0,7}|z.{0,3}|[/~]")
_ENDLESS = 2**62


class CytonEmulator(SerialEmulator):
    def __init__(
        self,
        samples_uv: ArrayLike,
        *,
        d11: ArrayLike | None = None,
        impedances_ohm: Sequence[float] = (5000.0,) * 16,
        speed: float = 1.0,
        switched_on: bool = True,
        faults: Faults | None = None,
    ) -> None:
        """The samples repeat; 16 columns mean a Daisy. `d11` is that pin's level, one for each sample."""
        super().__init__()
        self._samples = np.asarray(samples_uv, float)
        self._d11 = np.zeros(len(self._samples), int) if d11 is None else np.asarray(d11, int)
        self._impedances_ohm, self._speed, self._switched_on = impedances_ohm, speed, switched_on
        self._faults = faults or Faults()
        self._command = ""
        self.commands_while_streaming: list[str] = []
        self._reset()

    def frame(self, number: int) -> bytes:
        """With a Daisy, packet 0 is the second half of a sample whose first is never sent."""
        row, first = ((number - 1) // 2, 8 * (1 - number % 2)) if self._daisy else (number, 0)
        row %= len(self._samples)
        values = b"".join(self._convert(number, row, channel) for channel in range(first, first + 8))
        tail = bytes([self._d11[row], 0, 0, 0, 0, 0, 0xC1]) if self._digital else bytes(6) + b"\xc0"
        return bytes([0xA0, number % 256]) + values + tail

    def _convert(self, number: int, row: int, channel: int) -> bytes:
        value_uv = float(self._samples[row, channel])
        if channel in self.driven:
            # 6 nA through the electrode and the board's resistor. A Daisy sends the mean of two samples.
            ticks = (number - 1, number) if self._daisy else (number,)
            wave = sum(math.sin(2 * math.pi * tick / 8) for tick in ticks) / len(ticks)
            value_uv += wave * 6e-3 * (self._impedances_ohm[channel] + 2200)
        count = round(value_uv * self._gains[channel] * _FULL_SCALE / 4.5e6)
        return max(-_FULL_SCALE, min(count, _FULL_SCALE)).to_bytes(3, "big", signed=True)

    def _reset(self) -> None:
        self._sender: Sender | None = None
        self._daisy, self._digital = self._samples.shape[1] == 16, False
        self._gains = [24] * 16
        self.driven: set[int] = set()

    def _pieces(self) -> Iterable[bytes]:
        return self._sender.pieces() if self._sender else ()

    def _hear(self, character: str) -> None:
        self._command += character
        if _UNFINISHED.fullmatch(self._command):
            return
        command, self._command = self._command, ""
        if self._sender and command != "s":
            self.commands_while_streaming.append(command)
        if not self._switched_on:
            self._say(b"Failure: Communications timeout - Device failed to poll Host$$$")
        elif (reply := self._obey(command)) and not self._sender:
            self._say(reply.encode() + b"$$$")

    def _obey(self, command: str) -> str:
        match command[0]:
            case "b":
                self._sender = Sender(self.frame, _ENDLESS, 250 * self._speed, self._faults)
            case "s":
                self._sender = None
            case "v":
                self._reset()
                daisy = "On Daisy ADS1299 Device ID: 0x3E\n" * self._daisy
                return f"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n{daisy}Firmware: v3.1.2\n"
            case "d":
                self._gains = [24] * 16
                return "updating channel settings to default"
            case "c":
                self._daisy = False
                return "daisy removed"
            case "/":
                self._digital = command == "/3"
                return "Success: digital" if self._digital else "Success: default"
            case "x" | "z":
                return self._set_channel(command)
        return ""

    def _set_channel(self, command: str) -> str:
        if not re.fullmatch(f"x[{_LETTERS}][01][0-6][0-7][01]{{3}}X|z[{_LETTERS}][01]{{2}}Z", command):
            return "Failure: Err: too few chars"
        channel = _LETTERS.index(command[1])
        if command[0] == "x":
            self._gains[channel] = _GAINS[int(command[3])]
            return f"Success: Channel set for {channel + 1}"
        self.driven = self.driven | {channel} if command[3] == "1" else self.driven - {channel}
        return f"Success: Lead off set for {channel + 1}"
