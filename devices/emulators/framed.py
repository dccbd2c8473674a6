"""A serial amplifier that sends whatever frames it is given."""

from collections.abc import Iterable, Sequence

from devices.emulators.pseudo_terminal import SerialEmulator
from devices.emulators.wire import Faults, Sender


class FramedEmulator(SerialEmulator):
    def __init__(
        self,
        frames: Sequence[bytes],
        rate_hz: float,
        *,
        start_command: bytes = b"",
        faults: Faults | None = None,
    ) -> None:
        """With a `start_command`, it begins at the first frame each time it hears that."""
        super().__init__()
        self._frames, self._rate_hz, self._faults = frames, rate_hz, faults or Faults()
        self._start_command = start_command
        self._sender = None if start_command else self._new_sender()

    def _new_sender(self) -> Sender:
        return Sender(self._frames.__getitem__, len(self._frames), self._rate_hz, self._faults)

    def _hear(self, character: str) -> None:
        if self._start_command and self.heard.endswith(self._start_command):
            self._sender = self._new_sender()

    def _pieces(self) -> Iterable[bytes]:
        return self._sender.pieces() if self._sender else ()
