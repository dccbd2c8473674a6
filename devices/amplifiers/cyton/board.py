"""The Cyton's commands, after OpenBCI's "Cyton Board SDK"."""

from contextlib import suppress

from devices.driver import host_clock
from devices.serial_port import SerialPort
from processing.errors import DeviceError

GAINS = (1, 2, 4, 6, 8, 12, 24)
REPLY_S = 3.0

_BAUD = 115200
_CHANNEL_LETTERS = "12345678QWERTYUI"
_END_OF_REPLY = b"$$$"
_QUIET_S = 0.05
_ADVICE = "Switch the board to PC and the dongle to GPIO 6, and check the board's battery."


class CytonBoard:
    """Stops the stream before any other command, because one sent while streaming costs packets."""

    def __init__(self, port: str) -> None:
        self.port = SerialPort(port, _BAUD)
        self._streaming = True  # Another program may have left it so.

    def restart(self) -> bool:
        """Returns whether a Daisy is attached."""
        return b"daisy" in self._ask("v", b"OpenBCI").lower()

    def leave_out_daisy(self) -> None:
        self._ask("c")

    def read_digital_pins(self) -> None:
        self._ask("/3")

    def set_gain(self, channel: int, gain: int) -> None:
        """All else as by default: a normal input, part of the bias, against SRB2."""
        self._ask(f"x{_CHANNEL_LETTERS[channel]}0{GAINS.index(gain)}0110X", b"Success")

    def drive_current(self, channel: int, on: bool) -> None:
        """Through the N pin, where an electrode is when SRB2 has the reference."""
        self._ask(f"z{_CHANNEL_LETTERS[channel]}0{on:d}Z", b"Success")

    def start(self) -> None:
        self.port.write(b"b")
        self._streaming = True

    def close(self) -> None:
        with suppress(DeviceError):
            self.port.write(b"s")
        self.port.close()

    def _stop(self) -> None:
        self.port.write(b"s")
        deadline_s = host_clock() + REPLY_S
        while self.port.read(_QUIET_S) and host_clock() < deadline_s:
            pass
        self._streaming = False

    def _ask(self, command: str, expected: bytes = b"") -> bytes:
        if self._streaming:
            self._stop()
        self.port.write(command.encode())

        def complete(reply: bytes) -> bool:
            return reply.rstrip().endswith(_END_OF_REPLY) and (expected in reply or b"Failure" in reply)

        reply = self.port.read_until(complete, REPLY_S, host_clock)
        if reply is None:
            raise DeviceError(f"No Cyton answered '{command}' on {self.port.name}. Check the port. {_ADVICE}")
        if b"Failure" in reply:
            said = reply[reply.index(b"Failure") :].partition(_END_OF_REPLY)[0].decode(errors="replace")
            raise DeviceError(f"The Cyton on {self.port.name} answered '{command}' with {said!r}. {_ADVICE}")
        return reply
