"""Trigger boxes on a serial port."""

import re
import struct
import time
from dataclasses import dataclass

from devices.driver import Found, host_clock
from devices.serial_port import FTDI, SerialPort, find_ports
from processing.errors import DeviceError, ParameterError
from processing.parameters import parameter

_ARDUINO = 0x2341
_BOOTLOADER_BAUD = 1200
_CEDRUS_BAUDS = (115200, 19200, 9600, 57600, 38400)
_CEDRUS_REPLY_S = 0.3
_CEDRUS_MODE = re.compile(rb"_xid(\d)")


@dataclass(frozen=True)
class BoxSettings:
    baud: int = parameter(9600, "Baud rate", "9600 for an MMBT-S, 2000000 for a TriggerBox Plus.", low=300)

    def __post_init__(self) -> None:
        if self.baud == _BOOTLOADER_BAUD:
            raise ParameterError("1200 baud puts an MMBT-S or Arduino box into its bootloader. Use 9600.")


class ByteBox:
    """One raw byte sets the eight lines: Neurospec's MMBT-S, Brain Products' TriggerBox and their like."""

    def __init__(self, port: str, settings: BoxSettings) -> None:
        self._port = SerialPort(port, settings.baud)

    def set(self, code: int) -> None:
        self._port.write(bytes([code]))

    def close(self) -> None:
        self._port.close()


@dataclass(frozen=True)
class CedrusSettings:
    baud: int | None = parameter(None, "Baud rate", "With none, each is tried.", choices=_CEDRUS_BAUDS)
    command: str = parameter("mh", "Command", "Some older devices need ah.", choices=("mh", "ah"))
    byte_gap_ms: float = parameter(1.0, "Pause between bytes", "As Cedrus's library leaves.", low=0, high=10)


class CedrusBox:
    """A device that speaks Cedrus's XID, such as the c-pod and the StimTracker."""

    def __init__(self, port: str, settings: CedrusSettings) -> None:
        self._settings = settings
        for baud in (settings.baud,) if settings.baud else _CEDRUS_BAUDS:
            self._port = SerialPort(port, baud)
            try:
                if self._greet():
                    return
            except DeviceError:
                self.close()
                raise
            self.close()
        raise DeviceError(
            f"No Cedrus device answered on {port}. Check the port; for another make use serial:{port}."
        )

    def set(self, code: int) -> None:
        self._write(self._settings.command.encode() + struct.pack("<H", code))

    def close(self) -> None:
        self._port.close()

    def _greet(self) -> bool:
        self._write(b"_c1")
        reply = self._port.read_until(
            lambda text: bool(_CEDRUS_MODE.search(text)), _CEDRUS_REPLY_S, host_clock
        )
        if reply is None:
            return False
        if b"_xid0" not in reply:
            self._write(b"c10")
        # A pulse length of 0 holds the lines, like the other boxes.
        self._write(b"mp" + struct.pack("<I", 0))
        return True

    def _write(self, command: bytes) -> None:
        for index, byte in enumerate(command):
            if index:
                time.sleep(self._settings.byte_gap_ms / 1000)
            self._port.write(bytes([byte]))


def find_boxes() -> list[Found]:
    """A port does not tell what is behind it, so one with Cedrus's chip is offered both ways."""
    return find_ports("serial", [_ARDUINO]) + find_ports("cedrus", [FTDI], only_likely=True)
