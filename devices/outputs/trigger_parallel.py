"""The parallel port: through InpOut on Windows, and ppdev on Linux."""

import os
import re
import struct
import sys
from contextlib import suppress
from ctypes import c_int, c_short, c_ushort
from dataclasses import dataclass
from pathlib import Path

from devices.driver import Found
from devices.native_library import load_library
from devices.outputs.trigger_lines import Lines
from processing.errors import DeviceError, ParameterError
from processing.parameters import parameter

# From linux/ppdev.h.
PPCLAIM, PPRELEASE, PPWDATA, PPDATADIR = 0x708B, 0x708C, 0x40017086, 0x40047090

_INPOUT = {"Out32": (None, c_ushort, c_short), "Inp32": (c_short, c_ushort), "IsInpOutDriverOpen": (c_int,)}
_INPOUT_ADVICE = (
    "Install InpOut, and put inpoutx64.dll beside WetDry or name it: parallel:ADDRESS?library=FILE."
)
_CONTROL, _EXTENDED_CONTROL = 2, 0x402
_INPUT_DIRECTION, _MODE_BITS, _BYTE_MODE = 0x20, 0xE0, 0x20
_BUILT_IN_PORTS = (0x278, 0x378)


@dataclass(frozen=True)
class ParallelSettings:
    library: str = parameter("", "InpOut library", "Where inpoutx64.dll is.", unit="file")


class InpOutPort:
    def __init__(self, base: int, settings: ParallelSettings) -> None:
        self._base = base
        self._library = load_library(
            settings.library, ["inpoutx64.dll"], _INPOUT, _INPOUT_ADVICE, stdcall=True
        )
        if not self._library.IsInpOutDriverOpen():
            raise DeviceError("InpOut's driver is not running. Run its InstallDriver.exe as administrator.")
        # An add-in card keeps this register elsewhere, and base + 0x402 may belong to other hardware.
        if base in _BUILT_IN_PORTS:
            self._change(_EXTENDED_CONTROL, clear=_MODE_BITS, add=_BYTE_MODE)
        self._change(_CONTROL, clear=_INPUT_DIRECTION)

    def set(self, code: int) -> None:
        self._library.Out32(self._base, code)

    def close(self) -> None:
        """InpOut holds nothing open."""

    def _change(self, register: int, *, clear: int, add: int = 0) -> None:
        address = self._base + register
        self._library.Out32(address, self._library.Inp32(address) & 0xFF & ~clear | add)


class PpdevPort:
    def __init__(self, path: str) -> None:
        self._path = path
        try:
            self._descriptor = os.open(path, os.O_RDWR)
        except OSError as error:
            raise DeviceError(
                f"The parallel port {path} could not be opened ({error.strerror}). "
                "Load the ppdev module, and join the group that owns the port, usually lp."
            ) from None
        try:
            self._control(PPCLAIM)
            self._control(PPDATADIR, struct.pack("i", 0))
        except DeviceError:
            os.close(self._descriptor)
            raise

    def set(self, code: int) -> None:
        self._control(PPWDATA, bytes([code]))

    def close(self) -> None:
        with suppress(DeviceError):
            self._control(PPRELEASE)
        os.close(self._descriptor)

    def _control(self, request: int, argument: bytes | int = 0) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.ioctl(self._descriptor, request, argument)
            except OSError as error:
                raise DeviceError(
                    f"{self._path} does not work as a parallel port ({error.strerror}). "
                    "Choose a /dev/parport device, and unload the lp module if it holds the port."
                ) from None


def open_parallel_port(target: str, settings: ParallelSettings) -> Lines:
    if target.startswith("/") and sys.platform != "win32":
        return PpdevPort(target)
    # Only 0x will do: 378 read as decimal, like any wrong address, would write to other hardware.
    if not re.fullmatch(r"0[xX][0-9a-fA-F]{3,4}", target) or int(target, 16) < min(_BUILT_IN_PORTS):
        raise ParameterError(
            f"'{target}' is not a parallel port. On Windows give the first address of its I/O range in "
            "Device Manager, as in parallel:0x378; on Linux, parallel:/dev/parport0."
        )
    return InpOutPort(int(target, 16), settings)


def find_parallel_ports() -> list[Found]:
    """Linux's. An address on Windows is never guessed."""
    return [Found(f"parallel:{path}", "Parallel port") for path in sorted(Path("/dev").glob("parport*"))]
