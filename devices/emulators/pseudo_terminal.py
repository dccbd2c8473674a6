"""The far end of a serial port. Windows has no pseudo-terminals."""

import os
import select
import sys
from collections.abc import Iterable

from devices.emulators.wire import POLL_S, Emulator
from processing.errors import DeviceError


class SerialEmulator(Emulator):
    """By itself it only listens, as a trigger box does."""

    port: str
    heard: bytes
    _ours: int
    _theirs: int

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise DeviceError("A serial device cannot be emulated on Windows. Use Linux or macOS.")
        import tty

        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.port = os.ttyname(self._theirs)
        self.heard = b""

    def _serve(self) -> None:
        while not self._stopping.is_set():
            if select.select([self._ours], [], [], POLL_S)[0]:
                for byte in os.read(self._ours, 4096):
                    self.heard += bytes([byte])
                    self._hear(chr(byte))
            for piece in self._pieces():
                self._say(piece)

    def _hear(self, character: str) -> None:
        pass

    def _pieces(self) -> Iterable[bytes]:
        return ()

    def _say(self, data: bytes) -> None:
        while data and not self._stopping.is_set():
            if select.select([], [self._ours], [], POLL_S)[1]:
                data = data[os.write(self._ours, data) :]

    def _release(self) -> None:
        os.close(self._ours)
        os.close(self._theirs)
