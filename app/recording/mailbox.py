"""One end of the pipe between the window and the recorder. Neither ever waits for the other."""

import threading
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from processing.status import RecorderStatus


@dataclass(frozen=True)
class Request:
    """A call of one of the engine's methods."""

    method: str
    arguments: dict[str, Any] = field(default_factory=dict)


class Mailbox:
    def __init__(self, connection: Any) -> None:
        self._connection = connection
        self._incoming: deque[Any] = deque()
        self._outgoing: deque[Any] = deque()
        self._changed = threading.Condition()
        self._closing = False
        self._reader = threading.Thread(target=self._read, name="mail in", daemon=True)
        self._writer = threading.Thread(target=self._write, name="mail out", daemon=True)
        self._reader.start()
        self._writer.start()

    @property
    def abandoned(self) -> bool:
        """Whether the other side has gone, and all that it sent has been received."""
        return not self._reader.is_alive() and not self._incoming

    def send(self, message: Any) -> None:
        with self._changed:
            _enqueue(self._outgoing, message)
            self._changed.notify_all()

    def receive(self, wait_s: float = 0.0) -> list[Any]:
        with self._changed:
            self._changed.wait_for(lambda: self._incoming, wait_s)
            messages = list(self._incoming)
            self._incoming.clear()
        return messages

    def finish_sending(self, wait_s: float) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._writer.join(wait_s)

    def _read(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                message = self._connection.recv()
                with self._changed:
                    _enqueue(self._incoming, message)
                    self._changed.notify_all()

    def _write(self) -> None:
        with suppress(OSError):
            while True:
                with self._changed:
                    self._changed.wait_for(lambda: self._outgoing or self._closing)
                    if not self._outgoing:
                        return
                    message = self._outgoing.popleft()
                self._connection.send(message)


def _enqueue(queue: deque[Any], message: Any) -> None:
    """A status replaces one that still waits, so nothing piles up behind a frozen window."""
    if queue and isinstance(message, RecorderStatus) and isinstance(queue[-1], RecorderStatus):
        queue.pop()
    queue.append(message)
