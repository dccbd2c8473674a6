"""`serial:PORT?format=FILE`: a home-built or Bluetooth amplifier."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from devices.amplifiers.framed.decoder import make_decoder
from devices.amplifiers.framed.frame_format import FrameFormat
from devices.driver import Chunk, Clock, Driver, Found, Packet, host_clock
from devices.serial_port import SerialPort, find_ports
from processing.errors import DeviceError, WetDryError
from processing.parameters import build, parameter
from processing.stream import Channel, StreamInfo

_POLL_S = 0.05
_SHOWN_BYTES = 24
_START_AGAIN_S = 1.0


@dataclass(frozen=True)
class SerialSettings:
    format: str = parameter(
        "", "Frame format", "A TOML file, or an example: eight-channel-256hz, text-lines.", unit="file"
    )
    baud: int | None = parameter(None, "Baud rate", "With none, the format's.", low=300, high=12_000_000)
    wait_s: float = parameter(5.0, "Wait for the first frame", unit="s", low=0.1, high=120, advanced=True)


class FramedSerialDriver(Driver):
    address_hint = "COM5"
    settings_type = SerialSettings

    def __init__(
        self,
        target: str,
        settings: SerialSettings,
        slot: str = "dry",
        clock: Clock = host_clock,
        *,
        read_format: Callable[[str], Mapping[str, Any]],
    ) -> None:
        super().__init__(target, settings, slot, clock)
        self._read_format = read_format
        self._port: SerialPort | None = None

    @classmethod
    def find(cls, settings: SerialSettings) -> list[Found]:
        return find_ports("serial")

    def open(self) -> StreamInfo:
        self.close()
        name = PurePath(self.settings.format).name
        try:
            self._format = described = build(FrameFormat, self._read_format(self.settings.format), name)
        except (WetDryError, OSError) as error:
            raise DeviceError(str(error)) from None
        self._decoder = make_decoder(described)
        self._port = SerialPort(self.target, self.settings.baud or described.baud)
        try:
            self._first_packets = self._await_frames(self._port, name)
        except DeviceError:
            self.close()
            raise
        return StreamInfo(
            tuple(Channel(label.strip()) for label in described.labels),
            described.rate_hz,
            has_trigger="trigger" in described.layout,
            device=f"Serial amplifier ({name})",
            range_uv=described.range_uv,
        )

    def read(self, timeout_s: float) -> list[Packet]:
        if self._port is None:
            raise DeviceError("The serial amplifier is not connected. Connect it first.")
        packets, self._first_packets = self._first_packets, []
        return [*(packets or self._decoder.feed(self._port.read_or_quiet(timeout_s), self.clock()))]

    def close(self) -> None:
        if self._port:
            with suppress(DeviceError):
                self._port.write(self._format.bytes_of("stop_command"))
            self._port.close()
        self._port = None

    def _await_frames(self, port: SerialPort, name: str) -> list[Chunk]:
        """A wrong format or baud rate should be told now, not look like a silent amplifier."""
        deadline_s, start_due_s, seen = host_clock() + self.settings.wait_s, host_clock(), b""
        while host_clock() < deadline_s:
            # An Arduino restarts when its port is opened, and misses what is sent meanwhile.
            if host_clock() >= start_due_s:
                port.write(self._format.bytes_of("start_command"))
                start_due_s = host_clock() + _START_AGAIN_S
            data = port.read(_POLL_S)
            if packets := self._decoder.feed(data, self.clock()):
                return packets
            seen = (seen + data)[-_SHOWN_BYTES:]
        if seen:
            raise DeviceError(
                f"{port.name} sends bytes ({seen.hex(' ').upper()} ...), but no frames like those of {name}. "
                "Check the baud rate, and that file's layout, labels and checksum."
            )
        raise DeviceError(
            f"{port.name} sends nothing. Check that the amplifier is on, and if it needs a start_command."
        )
