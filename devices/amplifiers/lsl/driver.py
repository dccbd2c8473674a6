"""`lsl:NAME`: any amplifier whose program sends to the Lab Streaming Layer."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from devices.amplifiers.lsl.description import read_layout
from devices.amplifiers.lsl.inlet import Inlet
from devices.amplifiers.lsl.markers import ALL, MarkerStreams
from devices.amplifiers.lsl.stamps import StampGaps
from devices.driver import Clock, Driver, Found, Packet, host_clock
from devices.lsl_library import load_pylsl
from processing.errors import DeviceError
from processing.parameters import parameter
from processing.stream import StreamInfo

_ANSWER_S = 5.0
_POLL_S = 0.05


@dataclass(frozen=True)
class LslSettings:
    markers: tuple[str, ...] | None = parameter(
        (ALL,), "Marker streams", f"Their names; {ALL} for every stream of the type Markers; or none."
    )
    trigger: str = parameter("auto", "Trigger channel", "Its label; auto for the usual ones; or none.")
    unit: str | None = parameter(
        None, "Unit", "For a stream that gives a wrong one.", choices=("uV", "mV", "V"), advanced=True
    )
    host: str = parameter("", "Computer", "Where two streams have the same name.", advanced=True)
    search_s: float = parameter(
        1.0,
        "Shortest search",
        "It goes on for 5 s if nothing turns up.",
        unit="s",
        low=0.1,
        high=30,
        advanced=True,
    )
    longest_pause_s: float = parameter(
        1.0, "Longest pause", "A longer step in the time stamps is a gap.", unit="s", low=0.01, advanced=True
    )


class LslDriver(Driver):
    address_hint = "NAME"
    settings_type = LslSettings

    def __init__(
        self, target: str, settings: LslSettings, slot: str = "dry", clock: Clock = host_clock
    ) -> None:
        super().__init__(target, settings, slot, clock)
        self._inlet: Inlet | None = None
        self._markers: MarkerStreams | None = None

    @classmethod
    def find(cls, settings: LslSettings) -> list[Found]:
        return [
            Found(f"lsl:{stream.name()}", _summary(stream)) for stream in _search(settings, lambda _: True)
        ]

    @classmethod
    def check_software(cls, settings: LslSettings) -> None:
        load_pylsl()

    def open(self) -> StreamInfo:
        self.close()
        if not self.target:
            raise DeviceError("No LSL stream was named. Press Find, or run `wetdry check-device lsl --find`.")
        markers = MarkerStreams(self.settings.markers or (), self.clock)
        # A stream that liblsl recovered by itself would hide its gap.
        inlet = Inlet(self._choose(), self.clock, recover=False)
        described = inlet.describe(_ANSWER_S)
        self._layout = read_layout(described, unit=self.settings.unit, trigger=self.settings.trigger)
        markers.read()  # Subscribes, so that they are ready when the samples are.
        if not inlet.subscribe(_ANSWER_S):
            raise DeviceError(
                f"The LSL stream '{self.target}' was found but does not answer. Allow its program and WetDry "
                "through the firewall, for both TCP and UDP."
            )
        self._inlet, self._markers = inlet, markers
        self._gaps = StampGaps(self._layout.info.rate_hz, self.settings.longest_pause_s)
        return self._layout.info

    def read(self, timeout_s: float) -> list[Packet]:
        if self._inlet is None or self._markers is None:
            raise DeviceError("The LSL stream is not connected. Connect it first.")
        values, stamps_s = self._inlet.pull(timeout_s)
        packets: list[Packet] = []
        if len(stamps_s):
            end = 0
            for chunk in self._layout.rows(values).cut(self._gaps.losses(stamps_s)):
                end += len(chunk.samples)
                packets.append(replace(chunk, host_time_s=self._inlet.host_time_s(float(stamps_s[end - 1]))))
        return [*packets, *self._markers.read()]

    def close(self) -> None:
        if self._markers:
            self._markers.close()
        self._inlet = self._markers = None

    def _choose(self) -> Any:
        def is_wanted(stream: Any) -> bool:
            host = self.settings.host.casefold()
            return stream.name() == self.target and host in ("", stream.hostname().casefold())

        streams = _search(self.settings, is_wanted)
        named = list(filter(is_wanted, streams))
        if len(named) == 1:
            return named[0]
        if named:
            raise DeviceError(
                f"{len(named)} LSL streams are named '{self.target}' ({'; '.join(map(_summary, named))}). "
                "Rename one, or give host in the settings."
            )
        others = ", ".join(f"'{stream.name()}'" for stream in streams) or "none"
        raise DeviceError(
            f"No LSL stream of samples is named '{self.target}' (found: {others}). Start the program that "
            "sends it, and allow both through the firewall."
        )


def _search(settings: LslSettings, is_wanted: Callable[[Any], bool]) -> list[Any]:
    """The streams of evenly spaced numbers. Names are compared here, since a quote would break a query."""
    pylsl = load_pylsl()
    resolver, deadline_s = pylsl.ContinuousResolver(), host_clock() + max(settings.search_s, _ANSWER_S)
    time.sleep(settings.search_s)
    while True:
        streams = [
            s for s in resolver.results() if s.nominal_srate() and s.channel_format() != pylsl.cf_string
        ]
        if any(map(is_wanted, streams)) or host_clock() >= deadline_s:
            return sorted(streams, key=lambda stream: stream.name())
        time.sleep(_POLL_S)


def _summary(stream: Any) -> str:
    size = f"{stream.channel_count()} channels at {stream.nominal_srate():g} Hz"
    return f"{stream.type()}, {size}, on {stream.hostname()}"
