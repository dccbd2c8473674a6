"""`dsi:PORT`: a DSI headset, through the maker's libDSI."""

import logging
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from devices.amplifiers.dsi import sensors
from devices.amplifiers.dsi.library import DsiLibrary, MessageCallback, SampleCallback
from devices.amplifiers.losses import Rows, SampleClock, trigger_codes
from devices.driver import Battery, Chunk, Clock, Driver, Found, Impedances, Packet, host_clock
from devices.serial_port import SILICON_LABS, find_ports, require_port
from processing.channels.sites import site_key
from processing.errors import DeviceError
from processing.parameters import parameter
from processing.status import CMF
from processing.stream import StreamInfo

IMPEDANCE_SETTLING_S = 2.0
IMPEDANCE_INTERVAL_S = 0.5
BATTERY_QUERY_S = 30.0

_IDLE_S = 0.02  # Idle never returns early, so this is also how long a sample can wait.
_STOPPING_S = 1.0  # The maker's example waits this long for the headset to stop.
_MOST_MEGOHMS = 1000.0
_FILTER_DELAY_SAMPLES = 16
_ALIGNS_TRIGGER_SINCE = (1, 9)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class HeadsetSettings:
    library: str = parameter("", "libDSI", "The library file from Wearable Sensing.", unit="file")
    reference: str = parameter("Pz", "Reference", "Pz is as DSI-Streamer has it. If empty, both ears.")
    montage: str = parameter("", "Channels", "Such as C3,C4,TRG. If empty, all of them.")
    rate_hz: int | None = parameter(
        None, "Rate", "Over 300 Hz needs the maker's unlock.", unit="Hz", low=1, high=2400, advanced=True
    )
    impedance_unit: str = parameter(
        "auto",
        "The library's impedance unit",
        "Auto takes megohms, unless every value is over 1000.",
        choices=("auto", "megohm", "ohm"),
        advanced=True,
    )


class DsiHeadsetDriver(Driver):
    address_hint = "COM4"
    settings_type = HeadsetSettings
    can_check_impedance = True
    impedance_spoils_eeg = False
    can_reset = True

    def __init__(
        self, target: str, settings: HeadsetSettings, slot: str = "dry", clock: Clock = host_clock
    ) -> None:
        super().__init__(target, settings, slot, clock)
        self._headset: int | None = None
        self._acquiring = False
        self._rows: list[list[float]] = []
        # The library keeps pointers to these two, so they must live as long as the driver.
        self._on_sample = SampleCallback(self._take_sample)
        self._on_message = MessageCallback(_log_message)

    @classmethod
    def find(cls, settings: HeadsetSettings) -> list[Found]:
        return find_ports("dsi", [SILICON_LABS])

    @classmethod
    def check_software(cls, settings: HeadsetSettings) -> None:
        DsiLibrary(settings.library)

    def open(self) -> StreamInfo:
        self.close()
        self._library = DsiLibrary(self.settings.library)
        require_port(self.target)
        self._impedances_due_s = math.inf
        self._battery_due_s = -math.inf
        self._battery_percent: float | None = None
        try:
            self._connect()
            self._info = self._describe()
            self._sample_clock = SampleClock(self._info.rate_hz)
            self._call("SetSampleCallback", self._on_sample, None)
            self._call("StartDataAcquisition")
        except DeviceError:
            self.close()
            raise
        self._acquiring = True
        return self._info

    def read(self, timeout_s: float) -> list[Packet]:
        deadline_s = host_clock() + timeout_s
        try:
            while not self._rows:
                self._call("Idle", max(0.0, min(_IDLE_S, deadline_s - host_clock())))
                if host_clock() >= deadline_s:
                    break
            if not self._call("IsConnected"):
                raise DeviceError(f"The headset on {self.target} has gone. Check its battery and its link.")
            status: list[Packet] = [*self._impedances(), *self._battery()]
        except DeviceError:
            if not self._rows:
                raise
            status = []  # The samples go first. A lasting fault shows again at the next read.
        return [*self._chunks(), *status]

    def close(self) -> None:
        if self._headset is None:
            return
        if self._acquiring:
            with suppress(DeviceError):
                self._call("SetSampleCallback", SampleCallback(), None)
                self._call("StopImpedanceDriver")
                self._call("StopDataAcquisition")
                self._call("Idle", _STOPPING_S)
        with suppress(DeviceError):
            self._call("Delete")
        self._headset, self._acquiring, self._rows = None, False, []

    def check_impedance(self, on: bool) -> None:
        self._call("StartImpedanceDriver" if on else "StopImpedanceDriver")
        self._impedances_due_s = self.clock() + IMPEDANCE_SETTLING_S if on else math.inf

    def reset(self) -> None:
        self._call("StartAnalogReset")

    def _call(self, method: str, *arguments: Any) -> Any:
        if self._headset is None:
            raise DeviceError("The headset is not connected. Connect it first.")
        return self._library.call(f"Headset_{method}", self._headset, *arguments)

    def _connect(self) -> None:
        self._headset = self._library.call("Headset_New", None)
        self._call("SetMessageCallback", self._on_message)
        self._call("SetVerbosity", 2)
        self._call("Connect", self.target)
        if self.settings.rate_hz:
            self._call("ConfigureADC", self.settings.rate_hz, 0)
        self._call("ChooseChannels", self.settings.montage or None, self.settings.reference or None, 1)

    def _describe(self) -> StreamInfo:
        call = self._library.call
        everything = [self._call("GetChannelByIndex", i) for i in range(self._call("GetNumberOfChannels"))]
        triggers = [channel for channel in everything if call("Channel_IsTrigger", channel)]
        signals = [channel for channel in everything if channel not in triggers]
        self._columns = signals + triggers[:1]
        rate_hz, reference = self._call("GetSamplingRate"), self._call("GetReferenceString")
        if not signals or not rate_hz > 0:
            raise DeviceError("libDSI gives no EEG channels or no rate. Check this device's settings.")
        version = tuple(map(int, re.findall(r"\d+", call("GetAPIVersion"))))
        return StreamInfo(
            tuple(sensors.channel(call("Channel_GetName", channel), reference) for channel in signals),
            rate_hz,
            has_trigger=bool(triggers),
            delay_samples=_FILTER_DELAY_SAMPLES if () < version < _ALIGNS_TRIGGER_SINCE else 0,
            device=f"{self._call('GetHardwareModel')} SN:{self._call('GetSerialNumber')}",
            reference=reference,
            range_uv=sensors.RANGE_UV,
        )

    def _take_sample(self, _headset: int, time_s: float, _user_data: int | None) -> None:
        self._rows.append([time_s, *map(self._library.signal, self._columns)])

    def _chunks(self) -> list[Chunk]:
        if not self._rows:
            return []
        rows, self._rows = np.array(self._rows), []
        samples = rows[:, 1 : 1 + len(self._info.channels)].astype(np.float32)
        trigger = trigger_codes(rows[:, -1]) if self._info.has_trigger else None
        return Rows(samples, trigger).cut(self._sample_clock.losses(rows[:, 0], self.clock()))

    def _impedances(self) -> list[Impedances]:
        if self.clock() < self._impedances_due_s:
            return []
        self._impedances_due_s = self.clock() + IMPEDANCE_INTERVAL_S
        call, labels = self._library.call, {site_key(label): label for label in self._info.labels}
        raw = {CMF: self._call("GetImpedanceCMF")}
        for index in range(self._call("GetNumberOfSources")):
            source = self._call("GetSourceByIndex", index)
            label = labels.get(site_key(call("Source_GetName", source)))
            if label and call("Source_IsReferentialEEG", source) > call("Source_IsFactoryReference", source):
                raw[label] = call("Source_GetImpedanceEEG", source)
        # Zero means that there is no reading yet, and must not pass for a perfect contact.
        read = [value for value in raw.values() if value > 0]
        if not read:
            return []
        unit = self.settings.impedance_unit
        scale = 1 if unit == "ohm" or (unit == "auto" and min(read) > _MOST_MEGOHMS) else 1e6
        return [Impedances({label: value * scale if value > 0 else math.nan for label, value in raw.items()})]

    def _battery(self) -> list[Battery]:
        if self.clock() >= self._battery_due_s:
            self._battery_due_s = self.clock() + BATTERY_QUERY_S
            self._call("SendBatteryQuery")
        # The headset runs while either battery has charge. A level is negative until it is known.
        percent = max(self._call("GetBatteryLevel", which) for which in (1, 2))
        changed, self._battery_percent = percent != self._battery_percent, percent
        return [Battery(percent)] if changed and percent >= 0 else []


def _log_message(message: bytes | None, level: int) -> int:
    _log.log(logging.WARNING if level < 2 else logging.INFO, "libDSI: %r", message)
    return 0
