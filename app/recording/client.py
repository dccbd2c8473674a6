"""The recorder, as the window and the command line see it."""

import atexit
import multiprocessing
import signal
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from app.logs import log_path
from app.recording.mailbox import Mailbox, Request
from app.recording.notices import Failed, Notice
from app.recording.ring import Ring, RingAddress
from processing.channels.pairs import Pair
from processing.contact.limits import ContactLimits
from processing.session import Details, Event, ProtocolRun, SetupTime, Span
from processing.status import RecorderStatus, RecordingState
from processing.stream import Channel


def _serve(connection: Any) -> None:
    from app.recording.engine.process import serve  # The window need not load the engine.

    serve(connection)


class Recorder:
    """Starts the recorder's process when it is first needed. Only `shutdown` ever waits.

    What goes wrong comes back from `poll`, as `Failed` or in a device's status. Times are on the host clock.
    """

    def __init__(self, serve: Callable[[Any], None] = _serve) -> None:
        """`serve` runs in the new process, and so must be picklable."""
        self.status = RecorderStatus()
        self._serve = serve
        self._rings: dict[str, Ring] = {}
        self._joined: dict[str, Ring] = {}
        """Kept past a disconnection: a recording takes its ring up again, and a ring can be joined once."""
        self._process: Any = None
        self._mailbox: Mailbox | None = None
        self._standing: dict[str, Request] = {}
        self._left_over: list[Notice] = []

    @property
    def process_id(self) -> int | None:
        return self._process.pid if self._process else None

    def connect(
        self,
        slot: str,
        address: str,
        settings: Mapping[str, Any] | None = None,
        montage: Sequence[Channel] = (),
    ) -> None:
        self._start()
        self._ask("connect", slot=slot, address=address, settings=dict(settings or {}), montage=(*montage,))

    def disconnect(self, slot: str) -> None:
        self._ask("disconnect", slot=slot)

    def set_montage(self, slot: str, montage: Sequence[Channel]) -> None:
        """During a recording, this renames the channels from its start."""
        self._ask("set_montage", slot=slot, montage=tuple(montage))

    def check_impedance(self, slot: str, on: bool) -> None:
        self._ask("check_impedance", slot=slot, on=on)

    def reset(self, slot: str) -> None:
        self._ask("reset", slot=slot)

    def calibrate(self, slot: str, ohm_per_uv: float | None) -> None:
        """Holds for the device now in the slot, until the next `connect`."""
        self._ask("calibrate", slot=slot, ohm_per_uv=ohm_per_uv)

    def set_limits(self, limits: ContactLimits) -> None:
        self._ask_from_now_on("set_limits", limits=limits)

    def expect_lifted_headset(self, on: bool) -> None:
        """While on, and until each has settled afterwards, dry electrodes raise no contact alarm."""
        self._ask("expect_lifted_headset", on=on)

    def publish(self, on: bool) -> None:
        self._ask_from_now_on("publish", on=on)

    def record(
        self,
        path: Path,
        details: Details,
        pairs: Sequence[Pair],
        force: bool = False,
        seconds: float | None = None,
    ) -> None:
        """A device that connects later joins in. With `seconds`, each stream ends at that length."""
        self._start()
        path = Path(path).absolute()
        self._ask("record", path=path, details=details, pairs=tuple(pairs), force=force, seconds=seconds)

    def stop(self) -> None:
        """Answered by `Saved` or `Failed`."""
        self._ask("stop")

    def discard(self) -> None:
        """Ends a recording that never properly began, and leaves no file."""
        self._ask("discard")

    def mark(self, event: Event) -> None:
        """May be called from any thread."""
        self._ask("mark", event=event)

    def tell(self, event: Event) -> None:
        """Lets a simulated subject hear of an event, which is not stored."""
        self._ask("tell", event=event)

    def add_span(self, span: Span) -> None:
        """Replaces an earlier one with the same start and label."""
        self._ask("add_span", span=span)

    def note(
        self,
        *,
        details: Details | None = None,
        pairs: Sequence[Pair] | None = None,
        setup_times: Sequence[SetupTime] | None = None,
        protocol_runs: Sequence[ProtocolRun] | None = None,
    ) -> None:
        """Each that is given replaces what the recording held."""
        lists = {"pairs": pairs, "setup_times": setup_times, "protocol_runs": protocol_runs}
        self._ask("note", details=details, lists={k: tuple(v) for k, v in lists.items() if v is not None})

    def ring(self, slot: str) -> Ring | None:
        return self._rings.get(slot)

    def poll(self) -> list[Notice]:
        """Brings `status` and the rings up to date."""
        notices, self._left_over = self._left_over + self._collect(), []
        if self._mailbox and self._mailbox.abandoned:
            notices.append(Failed(_death_message(self.status)))
            self._forget()
        return notices

    def shutdown(self) -> None:
        """Stops and saves any recording, and waits for that. `poll` then gives the outcome."""
        if self._process:
            self._ask("quit")
            while self._mailbox and not self._mailbox.abandoned:
                self._left_over += self._collect(wait_s=0.02)
            if self.status.state is not RecordingState.IDLE:
                self._left_over.append(Failed(_death_message(self.status)))
            self._forget()

    def _start(self) -> None:
        if self._process:
            return
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        # Not a daemon, which would be killed in mid-save. It ends by itself when the pipe closes.
        process = context.Process(target=self._serve, args=(theirs,), name="recorder")
        with _interrupts_ignored():
            process.start()
        theirs.close()
        self._process, self._mailbox = process, Mailbox(ours)
        atexit.register(self.shutdown)
        for request in self._standing.values():
            self._mailbox.send(request)

    def _forget(self) -> None:
        atexit.unregister(self.shutdown)
        if self._mailbox:
            self._mailbox.finish_sending(0)
        self._process.join(1.0)
        self._process = self._mailbox = None
        self.status, self._rings, self._joined = RecorderStatus(), {}, {}

    def _ask(self, method: str, **arguments: Any) -> None:
        if mailbox := self._mailbox:
            mailbox.send(Request(method, arguments))

    def _ask_from_now_on(self, method: str, **arguments: Any) -> None:
        """Also of a process that has yet to start."""
        self._standing[method] = Request(method, arguments)
        self._ask(method, **arguments)

    def _collect(self, wait_s: float = 0.0) -> list[Notice]:
        notices = []
        for message in self._mailbox.receive(wait_s) if self._mailbox else ():
            if isinstance(message, RecorderStatus):
                self.status = message
            elif isinstance(message, RingAddress):
                self._join_ring(message)
            else:
                notices.append(message)
        return notices

    def _join_ring(self, address: RingAddress) -> None:
        self._rings.pop(address.slot, None)
        if address.info is None:
            return
        old = self._joined.get(address.slot)
        if old and old.name == address.name:
            self._rings[address.slot] = old.described_by(address.info)
        else:
            with suppress(FileNotFoundError):  # On Windows, a ring that was already replaced is gone.
                self._rings[address.slot] = self._joined[address.slot] = Ring(address.info, address.name)


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """A child inherits this, so Ctrl+C cannot strike it before it has set up its own handling."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _death_message(status: RecorderStatus) -> str:
    next_step = (
        "Nothing was being recorded. Connect the devices again."
        if status.state is RecordingState.IDLE
        else f"What it had recorded is safe in the journal beside {status.path}. Recover it in the "
        "window, or give that name to `wetdry recover`."
    )
    return f"The recorder stopped unexpectedly. {next_step} The log is {log_path()}."
