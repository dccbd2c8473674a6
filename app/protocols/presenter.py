"""The process that presents stimuli, as the window sees it.

It is a process of its own so that drawing traces, which holds Python's lock for milliseconds at a time,
never delays a trigger or a frame.
"""

import math
import multiprocessing
import threading
import time
from collections import deque
from dataclasses import dataclass
from typing import Any

from app.logs import log_path
from app.protocols.outputs import Equipment, Told
from app.recording.client import Recorder
from app.recording.mailbox import Mailbox, Request
from app.recording.notices import Failed
from processing.protocols.protocol import Protocol
from processing.protocols.run_status import RunStatus
from processing.session import Event, Span

PATIENCE_S = 10.0


@dataclass(frozen=True)
class Ready:
    """The outputs are open and the screen has been tried."""

    refresh_hz: float
    frames_locked: bool | None
    """Whether swaps wait for the screen's refresh; None where no block depends on it."""


@dataclass(frozen=True)
class Finished:
    status: RunStatus


Report = Ready | RunStatus | Span | Finished | Failed


class Presenter:
    """Events go to the recorder from a thread, so a busy window does not hold them up."""

    def __init__(self, protocol: Protocol, seed: int, equipment: Equipment, recorder: Recorder) -> None:
        self._recorder = recorder
        self._deadline_s = math.inf
        self._reports: deque[Report] = deque()
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(theirs, protocol, seed, equipment), name="presenter", daemon=True
        )
        self._process.start()
        theirs.close()
        self._mailbox = Mailbox(ours)
        self._forwarder = threading.Thread(target=self._forward, name="presenter's events", daemon=True)
        self._forwarder.start()

    @property
    def process_id(self) -> int | None:
        return self._process.pid

    def ask(self, method: str, **arguments: Any) -> None:
        """`begin`, or one of the runner's commands. `abort` also serves before `begin`."""
        if method == "abort":
            self._deadline_s = min(self._deadline_s, time.monotonic() + PATIENCE_S)
        self._mailbox.send(Request(method, arguments))

    def poll(self) -> list[Report]:
        """`Finished` or `Failed` is the last."""
        return [self._reports.popleft() for _ in range(len(self._reports))]

    def close(self) -> None:
        """Aborts, and waits until all that was presented has been passed to the recorder."""
        self.ask("abort")
        self._forwarder.join()

    def _forward(self) -> None:
        last: Report | None = None
        while not self._mailbox.abandoned:
            if time.monotonic() > self._deadline_s:  # It is stuck, perhaps in a sound or screen driver.
                self._process.kill()
            for message in self._mailbox.receive(0.05):
                if isinstance(message, Event):
                    self._recorder.mark(message)
                elif isinstance(message, Span):
                    self._recorder.add_span(message)
                    self._reports.append(message)
                elif isinstance(message, Told):
                    self._recorder.tell(message.event)
                elif isinstance(message, Finished | Failed):
                    last = message  # Held until the process has let go of its devices.
                else:
                    self._reports.append(message)
        self._mailbox.finish_sending(0)
        self._process.join(PATIENCE_S)
        self._process.kill()
        advice = f"Any recording goes on, with the block marked incomplete. The log is {log_path()}."
        self._reports.append(last or Failed(f"The protocol stopped unexpectedly. {advice}"))


def _serve(connection: Any, protocol: Protocol, seed: int, equipment: Equipment) -> None:
    from app.protocols.stage import serve

    serve(connection, protocol, seed, equipment)
