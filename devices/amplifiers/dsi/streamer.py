"""`dsi-streamer://HOST:PORT`: a DSI headset, through the socket of the maker's DSI-Streamer."""

import re
import select
import socket
from collections import deque
from dataclasses import dataclass
from urllib.parse import urlsplit

import numpy as np

from devices.amplifiers.dsi import sensors
from devices.amplifiers.dsi.packets import Code, Notice, PacketDecoder, Readings
from devices.amplifiers.losses import UNKNOWN, Rows, SampleClock, trigger_codes
from devices.driver import Chunk, Clock, Driver, Found, Packet, host_clock
from processing.errors import DeviceError
from processing.parameters import parameter
from processing.stream import Carrier, Channel, Indices, Kind, StreamInfo

HOST, PORT = "127.0.0.1", 8844

_CONNECT_S = 3.0
_RECEIVE_BYTES = 1 << 18
_MAINS_AND_RATE = re.compile(r"(\d{1,3}(?:\.\d+)?)\s*,\s*([1-9]\d{0,4}(?:\.\d+)?)")
_HOW_TO_START = "In DSI-Streamer, turn the socket on in the TCP IP tab and press Start there."


@dataclass(frozen=True)
class StreamerSettings:
    wait_s: float = parameter(5.0, "Wait for Start", "In DSI-Streamer.", unit="s", low=0.1, high=120)
    delay_samples: int = parameter(
        0,
        "Signal behind trigger",
        "16 if your DSI-Streamer does not delay the trigger to match the headset's filter.",
        unit="samples",
        low=0,
        high=100,
    )
    labels: tuple[str, ...] = parameter(
        (), "Sensor map", "Only for joining a stream that does not send its own.", advanced=True
    )
    rate_hz: float | None = parameter(
        None, "Rate", "Only for joining a stream that does not send its own.", unit="Hz", low=1, advanced=True
    )


class DsiStreamerDriver(Driver):
    address_hint = f"{HOST}:{PORT}"
    settings_type = StreamerSettings

    def __init__(
        self, target: str, settings: StreamerSettings, slot: str = "dry", clock: Clock = host_clock
    ) -> None:
        super().__init__(target, settings, slot, clock)
        self._socket: socket.socket | None = None
        # Kept over a reconnection, since a client that joins in mid-stream may not be told again.
        self._names: tuple[str, ...] = settings.labels
        self._rate_hz: float | None = settings.rate_hz
        self._mains_hz: float | None = None
        self._layout: tuple[object, ...] = ()

    @classmethod
    def find(cls, settings: StreamerSettings) -> list[Found]:
        """Does not try the port: DSI-Streamer may serve only one client, and that may be the recorder."""
        return [Found(f"dsi-streamer://{HOST}:{PORT}", "DSI-Streamer on this computer, at its usual port")]

    def open(self) -> StreamInfo:
        self.close()
        self._socket = self._connect()
        self._decoder = PacketDecoder()
        self._unread: deque[Notice | Readings] = deque()
        self._greeted = False
        self._last_count: int | None = None
        try:
            width = self._await_samples().values.shape[1]
            self._info = self._describe(width)
        except DeviceError:
            self.close()
            raise
        # The headset's time runs on over a reconnection, and so tells exactly what was missed.
        if self._layout != (layout := (self._names, self._rate_hz, width)):
            self._layout, self._sample_clock = layout, SampleClock(self._info.rate_hz)
        self._stopped = False
        return self._info

    def read(self, timeout_s: float) -> list[Packet]:
        if self._socket is None or not self._unread:
            self._receive(timeout_s)
        packets: list[Packet] = []
        try:
            while self._unread:
                if isinstance(message := self._unread[0], Notice):
                    self._heed(message)
                else:
                    packets += self._chunks(message)
                self._unread.popleft()
        except DeviceError:
            if not packets:  # Otherwise they go first, and the next read meets the same fault.
                raise
        return packets

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None

    @property
    def _place(self) -> str:
        return self.target.strip("/") or self.address_hint

    def _connect(self) -> socket.socket:
        try:
            parts = urlsplit(f"//{self._place}")
            address = (parts.hostname or HOST, PORT if parts.port is None else parts.port)
            return socket.create_connection(address, _CONNECT_S)
        except ValueError:
            fault = f"'{self.target}' is not HOST:PORT. Write it like dsi-streamer://{self.address_hint}."
        except ConnectionRefusedError:
            fault = f"The connection to DSI-Streamer at {self._place} was refused. {_HOW_TO_START}"
        except OSError as error:
            fault = (
                f"DSI-Streamer at {self._place} could not be reached ({error.strerror or error}). "
                "Check the address, the network and that computer's firewall."
            )
        raise DeviceError(fault)

    def _receive(self, timeout_s: float) -> None:
        if self._socket is None:
            raise DeviceError("DSI-Streamer is not connected. Connect it first.")
        try:
            if not select.select([self._socket], [], [], max(timeout_s, 0))[0]:
                return
            data = self._socket.recv(_RECEIVE_BYTES)
        except OSError:
            data = b""
        if not data:
            raise DeviceError(f"DSI-Streamer at {self._place} closed the connection. {_HOW_TO_START}")
        self._unread += self._decoder.feed(data)

    def _await_samples(self) -> Readings:
        """The first samples, which stay unread. Only they tell how many values a packet has."""
        deadline_s, undescribed = host_clock() + self.settings.wait_s, False
        while self._unread or host_clock() < deadline_s:
            if not self._unread:
                self._receive(deadline_s - host_clock())
            elif isinstance(message := self._unread[0], Notice):
                self._heed(message)
                self._unread.popleft()
            elif self._names and self._rate_hz:
                return message
            else:
                undescribed = True
                self._unread.popleft()
        if undescribed:
            raise DeviceError(
                "DSI-Streamer sends samples but not their sensor map and rate. Press Stop in its TCP IP tab, "
                "connect, then press Start; or give labels and rate_hz in the settings."
            )
        if self._greeted:
            raise DeviceError(
                f"DSI-Streamer at {self._place} answers but sends no samples. Connect the headset in it, "
                "and press Start in its TCP IP tab."
            )
        raise DeviceError(f"What answers at {self._place} does not speak like DSI-Streamer. Check the port.")

    def _heed(self, notice: Notice) -> None:
        self._greeted = True
        if notice.code == Code.DATA_STOP:
            self._stopped = True
        elif notice.code == Code.SENSOR_MAP:
            self._names = tuple(name.strip() for name in notice.text.rstrip(", ").split(","))
        elif notice.code == Code.DATA_RATE:
            if not (stated := _MAINS_AND_RATE.fullmatch(notice.text)):
                raise DeviceError(
                    f"DSI-Streamer gave its mains frequency and rate as {notice.text[:40]!r}, where the like "
                    "of '60,300' was expected. Restart it, or try the dsi driver."
                )
            self._mains_hz, self._rate_hz = float(stated[1]) or None, float(stated[2])

    def _describe(self, width: int) -> StreamInfo:
        names = list(self._names)
        if names[-1].upper() in (sensors.TRIGGER_LABEL, "TRIGGER"):
            names.pop()
        if not names or width - len(names) not in (0, 1):
            raise DeviceError(
                f"DSI-Streamer names {len(names)} sensors but sends {width} values with the trigger, "
                "so the channels cannot be told apart. Press Stop and Start in its TCP IP tab."
            )
        # Headsets with P3 and P4 have their reference between the two.
        reference = "Pz" if {"P3", "P4"} <= set(names) and "CM" in names else ""
        return StreamInfo(
            tuple(
                Channel(f"Off{number}", Kind.UNUSED)
                if name in ("-", "")
                else sensors.channel(name, reference)
                for number, name in enumerate(names, 1)
            ),
            self._rate_hz or 0.0,
            has_trigger=width > len(names),
            delay_samples=self.settings.delay_samples,
            device="DSI headset (DSI-Streamer)",
            mains_hz=self._mains_hz,
            reference=reference,
            range_uv=sensors.RANGE_UV,
            carrier=Carrier(),
        )

    def _chunks(self, readings: Readings) -> list[Chunk]:
        if (self._names, self._rate_hz, readings.values.shape[1]) != self._layout:
            raise DeviceError("DSI-Streamer changed its sensors or its rate. Connect again.")
        count = len(self._info.channels)
        trigger = trigger_codes(readings.values[:, -1]) if self._info.has_trigger else None
        return Rows(readings.values[:, :count], trigger).cut(self._losses(readings))

    def _losses(self, readings: Readings) -> Indices:
        # Some versions count packets and others always send 0. A count shows what a coarse time hides.
        before = readings.counts[0] if self._last_count is None else self._last_count
        skipped = (np.diff(readings.counts, prepend=before) % 256 - 1).clip(0)
        lost = self._sample_clock.losses(readings.times_s, self.clock(), skipped)
        if self._stopped:
            lost[0] = UNKNOWN
        self._stopped, self._last_count = False, int(readings.counts[-1])
        return lost
