"""DSI-Streamer's TCP socket, on loopback. It shares no code with the decoder that it tests."""

import itertools
import select
import socket
import struct
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from devices.emulators.wire import POLL_S, Emulator, Faults, Sender

_MOTION_EVERY = 10


class DsiStreamerEmulator(Emulator):
    """Serves one client at a time. After a dropped connection it goes on from where it was."""

    def __init__(
        self,
        samples_uv: ArrayLike,
        labels: Sequence[str],
        trigger: ArrayLike | None = None,
        *,
        rate_hz: int = 300,
        speed: float = 1.0,
        first_time_s: float = 0.0,
        counts: bool = False,
        faults: Faults | None = None,
    ) -> None:
        """`counts` fills the counter byte, which some versions leave at 0."""
        samples = np.asarray(samples_uv)
        line = np.zeros(len(samples)) if trigger is None else trigger
        self._rows = np.column_stack([samples, line]).astype(">f4")
        self._labels, self._rate_hz, self._speed = labels, rate_hz, speed
        self._first_time_s, self._counts = first_time_s, counts
        self._faults = faults or Faults()
        self._numbers, self._sent = itertools.count(), 0
        self._to_skip = 0
        self._server = socket.create_server(("127.0.0.1", 0))
        self.address = f"dsi-streamer://127.0.0.1:{self._server.getsockname()[1]}"
        self.describes_itself = True
        """Whether a new client is sent the sensor map and the rate."""

    def skip(self, count: int) -> None:
        """Passes over samples before the next client's first."""
        self._to_skip = count

    def event(self, code: int, text: str = "") -> bytes:
        words = struct.pack(">I", len(text)) + text.encode() if text else b""
        return self._packet(5, struct.pack(">II", code, code != 1) + words)

    def opening(self) -> bytes:
        sensor_map = ",".join([*self._labels, "TRG"]).ljust(100, "\0")
        return self.event(9, sensor_map) + self.event(10, f"60,{self._rate_hz}") + self.event(2)

    def frame(self, number: int) -> bytes:
        """A sample's packet, at times followed by the accelerometer's, which is just as long."""
        time_s = self._first_time_s + number / self._rate_hz
        head = struct.pack(">fB", time_s, number % 256 * self._counts) + b"\x55" * 6
        packet = self._packet(1, head + self._rows[number].tobytes())
        if number % _MOTION_EVERY == _MOTION_EVERY - 1:
            motion = b"\0" + struct.pack(">4f", time_s, 0, 0, 1) * 3
            packet += self._packet(130, motion.ljust(111, b"\0"))
        return packet

    def _packet(self, kind: int, payload: bytes) -> bytes:
        return b"@ABCD" + struct.pack(">BHI", kind, len(payload), next(self._numbers)) + payload

    def _serve(self) -> None:
        while not self._stopping.is_set():
            if select.select([self._server], [], [], POLL_S)[0]:
                with self._server.accept()[0] as client, suppress(OSError):
                    self._talk_to(client)

    def _talk_to(self, client: socket.socket) -> None:
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.sendall(self.event(1, "DSI-Streamer Version: emulated"))
        if self.describes_itself:
            client.sendall(self.opening())
        first, self._to_skip = self._sent + self._to_skip, 0
        sender = Sender(self.frame, len(self._rows), self._rate_hz * self._speed, self._faults, first)
        client.setblocking(False)
        while not self._stopping.is_set():
            if select.select([client], [], [], POLL_S)[0] and not client.recv(4096):
                return
            for piece in sender.pieces():
                while piece and not self._stopping.is_set():
                    if select.select([], [client], [], POLL_S)[1]:
                        piece = piece[client.send(piece) :]
            self._sent = sender.sent

    def _release(self) -> None:
        self._server.close()
