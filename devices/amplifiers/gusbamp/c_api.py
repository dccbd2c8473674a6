"""The g.USBamp through gUSBamp.dll, g.tec's older C interface."""

import ctypes
import itertools
import sys
from collections.abc import Callable
from contextlib import suppress
from ctypes import byref, c_char_p, c_double, c_int, c_size_t, c_ubyte, c_uint, c_uint32, c_ushort, c_void_p
from typing import Any

import numpy as np

from devices.amplifiers.gusbamp.settings import INPUTS, NO_FILTER, GusbampSettings, joined
from devices.amplifiers.gusbamp.software import ADVICE, Deliver
from devices.native_library import Signatures, declare, load_library
from processing.errors import DeviceError

_HEADER_BYTES = 38
_NORMAL_MODE = 0
_USB_PORTS = range(32)
_QUEUED_S = 1.0  # With no read waiting, the amplifier drops samples and does not say so.
_MOST_QUEUED = 64
_TRANSFER_TIMEOUT_MS = 2000
_CANCEL_TIMEOUT_MS = 100


class _Blocks(ctypes.Structure):
    _fields_ = tuple((name, c_int) for name in "abcd")


class _Inputs(ctypes.Structure):
    _fields_ = (("numbers", c_ubyte * len(INPUTS)),)


class _Overlapped(ctypes.Structure):
    _fields_ = (("status", c_size_t), ("size", c_size_t), ("offset", ctypes.c_uint64), ("event", c_void_p))


# Each takes the amplifier's handle, then these, and returns whether it worked.
_METHODS: dict[str, tuple[Any, ...]] = {
    "GetSerial": (c_char_p, c_uint),
    "SetMode": (c_ubyte,),
    "SetSampleRate": (c_ushort,),
    "SetBufferSize": (c_ushort,),
    "SetChannels": (c_char_p, c_ubyte),
    "SetSlave": (c_int,),
    "EnableTriggerLine": (c_int,),
    "EnableSC": (c_int,),
    "SetBipolar": (_Inputs,),
    "SetGround": (_Blocks,),
    "SetReference": (_Blocks,),
    "SetBandPass": (c_ubyte, c_int),
    "SetNotch": (c_ubyte, c_int),
    "Start": (),
    "GetData": (c_void_p, c_uint32, c_void_p),
    "GetImpedance": (c_ubyte, c_void_p),
    "Stop": (),
    "ResetTransfer": (),
}
_SIGNATURES: Signatures = {
    "GT_OpenDevice": (c_void_p, c_int),
    "GT_OpenDeviceEx": (c_void_p, c_char_p),
    "GT_CloseDevice": (c_int, c_void_p),
    "GT_GetLastError": (c_int, c_void_p, c_char_p),
    **{f"GT_{name}": (c_int, c_void_p, *arguments) for name, arguments in _METHODS.items()},
}
_KERNEL: Signatures = {
    "CreateEventW": (c_void_p, c_void_p, c_int, c_int, c_void_p),
    "ResetEvent": (c_int, c_void_p),
    "WaitForSingleObject": (c_uint32, c_void_p, c_uint32),
    "GetOverlappedResult": (c_int, c_void_p, c_void_p, c_void_p, c_int),
    "CloseHandle": (c_int, c_void_p),
}

# Reads that Windows has not given back. It may still write to them, so they are never freed.
_abandoned: list["_Transfer"] = []


class CApi:
    def __init__(self, settings: GusbampSettings) -> None:
        self._settings = settings
        self._library = load_library(settings.library, ["gUSBamp.dll"], _SIGNATURES, ADVICE, stdcall=True)
        self._kernel = self._library  # Away from Windows, the library must bring these functions itself.
        if sys.platform == "win32":
            self._kernel = ctypes.WinDLL("kernel32")
        declare(self._kernel, _KERNEL, ADVICE)

    def serials(self) -> list[str]:
        handles = filter(None, map(self._library.GT_OpenDevice, _USB_PORTS))
        return [self._amplifier(handle).serial_then_close() for handle in handles]

    def open(self, serial: str) -> "_Amplifier":
        if handle := self._library.GT_OpenDeviceEx(serial.encode()):
            return self._amplifier(handle)
        raise DeviceError(f"The g.USBamp {serial} could not be opened. Close any other program that uses it.")

    def _amplifier(self, handle: int) -> "_Amplifier":
        return _Amplifier(self._library, self._kernel, handle, self._settings)


class _Transfer:
    """One overlapped read."""

    def __init__(self, kernel: ctypes.CDLL, size: int) -> None:
        self.buffer = ctypes.create_string_buffer(size)
        self.overlapped = _Overlapped(event=kernel.CreateEventW(None, True, False, None))
        self.pending = False


class _Amplifier:
    def __init__(
        self, library: ctypes.CDLL, kernel: ctypes.CDLL, handle: int, settings: GusbampSettings
    ) -> None:
        self._library, self._kernel, self._handle, self._settings = library, kernel, handle, settings

    def serial_then_close(self) -> str:
        text = ctypes.create_string_buffer(64)
        try:
            self._call("GetSerial", text, len(text))
        finally:
            self.close()
        return text.value.decode(errors="replace")

    def configure(self) -> None:
        settings = self._settings
        self._call("SetMode", _NORMAL_MODE)
        self._call("SetChannels", bytes(settings.inputs), len(settings.inputs))
        self._call("SetSampleRate", settings.rate_hz)
        self._call("SetBufferSize", settings.scans)
        self._call("SetSlave", False)
        self._call("EnableTriggerLine", settings.trigger)
        self._call("EnableSC", False)
        self._call("SetBipolar", _Inputs())
        self._call("SetGround", _Blocks(*joined(settings.common_ground)))
        self._call("SetReference", _Blocks(*joined(settings.common_reference)))
        for number in settings.inputs:
            self._call("SetBandPass", number, NO_FILTER)
            self._call("SetNotch", number, NO_FILTER)

    def stream(self, deliver: Deliver) -> None:
        settings = self._settings
        size = _HEADER_BYTES + 4 * settings.scans * settings.scan_width
        count = min(round(_QUEUED_S * settings.rate_hz / settings.scans), _MOST_QUEUED)
        transfers = [_Transfer(self._kernel, size) for _ in range(count)]
        try:
            self._call("Start")
            for transfer in transfers:
                self._request(transfer)
            for transfer in itertools.cycle(transfers):
                self._await(transfer)
                scans = np.frombuffer(transfer.buffer.raw, "<f4", offset=_HEADER_BYTES)
                if not deliver(scans.reshape(settings.scans, -1)):
                    return
                self._request(transfer)
        finally:
            self._stop(transfers)

    def impedances_ohm(self, wanted: Callable[[], bool]) -> dict[int, float]:
        ohms, value = {}, c_double()
        for number in itertools.takewhile(lambda _: wanted(), self._settings.inputs):
            self._call("GetImpedance", number, byref(value))
            ohms[number] = value.value
        return ohms

    def close(self) -> None:
        if self._handle:
            self._library.GT_CloseDevice(byref(c_void_p(self._handle)))
        self._handle = 0

    def _request(self, transfer: _Transfer) -> None:
        self._kernel.ResetEvent(transfer.overlapped.event)
        self._call("GetData", transfer.buffer, len(transfer.buffer), byref(transfer.overlapped))
        transfer.pending = True

    def _await(self, transfer: _Transfer) -> None:
        received = c_uint32()
        if self._kernel.WaitForSingleObject(transfer.overlapped.event, _TRANSFER_TIMEOUT_MS):
            raise DeviceError("The g.USBamp stopped sending. Check its power and its USB cable.")
        transfer.pending = False
        done = self._kernel.GetOverlappedResult(self._handle, byref(transfer.overlapped), byref(received), 0)
        if not done or received.value != len(transfer.buffer):
            raise DeviceError(
                f"The g.USBamp sent {received.value} of {len(transfer.buffer)} bytes, so samples were lost. "
                "Check its USB cable, and plug it in without a hub."
            )

    def _stop(self, transfers: list[_Transfer]) -> None:
        for method in ("Stop", "ResetTransfer"):
            with suppress(DeviceError):
                self._call(method)
        wait_ms = _CANCEL_TIMEOUT_MS
        for transfer in transfers:
            if transfer.pending and self._kernel.WaitForSingleObject(transfer.overlapped.event, wait_ms):
                _abandoned.append(transfer)
                wait_ms = 0
            else:
                self._kernel.CloseHandle(transfer.overlapped.event)

    def _call(self, method: str, *arguments: Any) -> None:
        if not getattr(self._library, f"GT_{method}")(self._handle, *arguments):
            code, text = c_ushort(), ctypes.create_string_buffer(1024)
            self._library.GT_GetLastError(byref(code), text)
            cause = text.value.decode(errors="replace")
            raise DeviceError(
                f"The g.USBamp refused GT_{method} (error {code.value}: {cause}). "
                "Check its settings, its power and its USB cable."
            )
