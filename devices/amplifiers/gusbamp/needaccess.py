"""The g.USBamp through pygds, the Python interface that comes with g.tec's g.NEEDaccess."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from importlib import import_module, util
from pathlib import Path
from typing import Any

from devices.amplifiers.gusbamp.settings import NO_FILTER, GusbampSettings, joined
from devices.amplifiers.gusbamp.software import ADVICE, Deliver
from processing.errors import DeviceError

_OHMS = {"ohm": 1.0, "kilohm": 1e3}


class NeedAccess:
    def __init__(self, settings: GusbampSettings) -> None:
        self._settings = settings
        try:
            with redirect_stdout(sys.stderr):  # It prints as it loads, which would spoil --json.
                self._pygds = (
                    load_file(Path(settings.library)) if settings.library else import_module("pygds")
                )
        except Exception as error:  # It reads g.tec's headers and loads a DLL, and fails in many ways.
            raise DeviceError(f"g.tec's pygds could not be loaded ({error}). {ADVICE}") from None
        if not hasattr(self._pygds, "ConnectedDevices"):
            raise DeviceError(f"This pygds is not g.tec's, but another package of that name. {ADVICE}")

    def serials(self) -> list[str]:
        with _reporting():
            devices = self._pygds.ConnectedDevices()
            kind = self._pygds.DEVICE_TYPE_GUSBAMP
            return [
                str(serial) for serial, device_type, in_use in devices if device_type == kind and not in_use
            ]

    def open(self, serial: str) -> "_Amplifier":
        with _reporting():
            return _Amplifier(self._pygds.GDS(gds_device=serial), self._settings)


class _Amplifier:
    def __init__(self, device: Any, settings: GusbampSettings) -> None:
        self._device, self._settings = device, settings

    def configure(self) -> None:
        device, settings = self._device, self._settings
        with _reporting():
            rates = device.GetSupportedSamplingRates()[0]
            if settings.rate_hz not in rates:
                offered = ", ".join(map(str, sorted(rates)))
                raise DeviceError(
                    f"This g.USBamp has no rate of {settings.rate_hz} Hz. Choose from {offered}."
                )
            device.SamplingRate, device.NumberOfScans = settings.rate_hz, rates[settings.rate_hz]
            device.CommonGround = joined(settings.common_ground)
            device.CommonReference = joined(settings.common_reference)
            device.TriggerEnabled = int(settings.trigger)
            device.CounterEnabled = device.ShortCutEnabled = device.InternalSignalGenerator.Enabled = 0
            for number, channel in enumerate(device.Channels, 1):
                channel.Acquire = int(number in settings.channels)
                channel.BandpassFilterIndex = channel.NotchFilterIndex = NO_FILTER
                channel.BipolarChannel = 0
            device.SetConfiguration()

    def stream(self, deliver: Deliver) -> None:
        with _reporting():
            self._device.GetData(self._device.NumberOfScans, deliver)

    def impedances_ohm(self, wanted: Callable[[], bool]) -> dict[int, float]:
        with _reporting():
            values = self._device.GetImpedance()[0]
            scale = _OHMS[self._settings.pygds_impedance_unit]
            return {number: values[number - 1] * scale for number in self._settings.inputs}

    def close(self) -> None:
        with _reporting():
            self._device.Close()


@cache
def load_file(path: Path) -> Any:
    """Once only, since it keeps a list of the devices that are open."""
    specification = util.spec_from_file_location("pygds", path)
    if not (specification and specification.loader and path.is_file()):
        raise FileNotFoundError(f"{path} was not found")
    module = util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


@contextmanager
def _reporting() -> Iterator[None]:
    try:
        yield
    except DeviceError:
        raise
    except Exception as error:  # Besides its own GDSError, pygds raises AssertionError and RuntimeError.
        raise DeviceError(
            f"g.NEEDaccess reports: {str(error).rstrip('.') or type(error).__name__}. Check that its service "
            "runs, that the amplifier is on, and that no other program is using it."
        ) from None
