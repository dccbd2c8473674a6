"""A serial port whose every failure is a `DeviceError`."""

import errno
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import serial

from devices.driver import Clock, Found
from processing.errors import DeviceError

FTDI = 0x0403
SILICON_LABS = 0x10C4

_WRITE_TIMEOUT_S = 1.0
_POLL_S = 0.01
_MAX_REPLY_BYTES = 1 << 16
_WINDOWS_BUFFER_BYTES = 1 << 20


class SerialPort:
    def __init__(self, name: str, baud: int) -> None:
        require_port(name)
        self.name = name
        try:
            # The time-out is fixed because setting it reconfigures the port, which upsets some adapters.
            self._port = serial.Serial(
                name, baud, timeout=_POLL_S, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise DeviceError(_why_not_open(name, error)) from None
        if hasattr(self._port, "set_buffer_size"):  # Windows gives 4 kB: half a second of a Cyton.
            self._port.set_buffer_size(rx_size=_WINDOWS_BUFFER_BYTES)

    def read(self, timeout_s: float) -> bytes:
        """What has arrived, waiting about `timeout_s` at most for the first byte."""
        with self._reporting():
            for _ in range(round(timeout_s / _POLL_S)):
                if first := self._port.read(1):
                    return first + self._port.read(self._port.in_waiting)
            return self._port.read(self._port.in_waiting)

    def read_or_quiet(self, timeout_s: float) -> bytes | None:
        """Like `read`, but None if it did wait and nothing came."""
        return self.read(timeout_s) or (None if timeout_s >= _POLL_S else b"")

    def read_until(self, complete: Callable[[bytes], bool], timeout_s: float, clock: Clock) -> bytes | None:
        """A reply, or None if it is not complete in time."""
        reply, deadline = b"", clock() + timeout_s
        while clock() < deadline:
            reply = (reply + self.read(_POLL_S))[-_MAX_REPLY_BYTES:]
            if complete(reply):
                return reply
        return None

    def write(self, data: bytes) -> None:
        with self._reporting():
            self._port.write(data)

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise DeviceError(
                f"The serial port {self.name} stopped working ({error}). Check its cable or Bluetooth link."
            ) from None


def require_port(name: str) -> None:
    if not name:
        raise DeviceError(f"No serial port was named. {_ports_here()}")


def find_ports(
    scheme: str, likely_vendors: Collection[int] = (), *, only_likely: bool = False
) -> list[Found]:
    """Every serial port, the likely ones first. None is opened: a stray byte may be a command to anything."""
    ports = sorted(_ports(), key=lambda port: port.vid not in likely_vendors)
    kept = (port for port in ports if port.vid in likely_vendors or not only_likely)
    return [Found(f"{scheme}:{port.device}", port.description) for port in kept]


def _why_not_open(name: str, error: Exception) -> str:
    number = getattr(error, "errno", None)
    # On Windows pyserial gives no number, only the text of the error beneath.
    if number == errno.ENOENT or "FileNotFoundError" in str(error):
        return f"There is no serial port {name}. Plug the device in or pair it. {_ports_here()}"
    if number in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        return f"The serial port {name} is in use. Close the other program that has it open."
    if number == errno.EACCES:
        return f"You may not open the serial port {name}. Join the group that owns it, usually dialout."
    return f"{name} could not be opened as a serial port ({error}). {_ports_here()}"


def _ports_here() -> str:
    names = [port.device for port in _ports()]
    return f"This computer has: {', '.join(names)}." if names else "This computer shows no serial ports."


def _ports() -> list[Any]:
    try:
        from serial.tools import list_ports
    except (ImportError, AttributeError):  # Wine lacks a function that it binds; a typed port still works.
        return []
    return sorted(list_ports.comports())
