"""The life of the recorder's process: it serves the window, and saves and ends when that has gone."""

import logging
import signal
import time
from collections.abc import Callable
from typing import Any

from app.logs import start_logging
from app.recording.engine.engine import Engine
from app.recording.mailbox import Mailbox
from processing.status import SLOTS

STEP_S = 0.01
CLOSING_WAIT_S = 3.0

log = logging.getLogger(__name__)


def serve(connection: Any, make_engine: Callable[[Callable[[object], None]], Engine] = Engine) -> None:
    ending_signals = _catch_signals()
    start_logging()
    mailbox = Mailbox(connection)
    engine = make_engine(mailbox.send)
    while engine.busy or not engine.quitting:
        for request in mailbox.receive(STEP_S):
            engine.handle(request)
        if not engine.quitting and (mailbox.abandoned or ending_signals):
            log.warning("The window has gone, or the system is ending the recorder. Any recording is saved.")
            engine.quit()
        engine.step()
    for slot in SLOTS:
        engine.disconnect(slot)
    deadline_s = time.monotonic() + CLOSING_WAIT_S
    while engine.holds_devices and time.monotonic() < deadline_s:
        time.sleep(STEP_S)
    mailbox.finish_sending(CLOSING_WAIT_S)


def _catch_signals() -> list[int]:
    """The keyboard's reach the whole process group, and are the window's to answer."""
    caught: list[int] = []
    for name in ("SIGINT", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:  # as by nohup
            signal.signal(getattr(signal, name), lambda number, _: caught.append(number))
    return caught
