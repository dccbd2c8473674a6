"""Work that may block, done a turn at a time, so that a test can step it in place of a thread."""

import logging
import threading
import time
from collections.abc import Callable

Turn = Callable[[], float | None]
"""Does one round of the work. Gives the seconds to rest before the next, or None when all is done."""

Start = Callable[[str, Turn], None]

_REST_AFTER_FAILURE_S = 1.0

log = logging.getLogger(__name__)


def start_thread(name: str, turn: Turn) -> None:
    """A daemon, so that a driver that hangs cannot keep the process alive."""
    threading.Thread(target=_repeat, args=(turn,), name=name, daemon=True).start()


def _repeat(turn: Turn) -> None:
    while True:
        try:
            rest_s = turn()
        except Exception:
            log.exception("A turn of '%s' failed", threading.current_thread().name)
            rest_s = _REST_AFTER_FAILURE_S
        if rest_s is None:
            return
        time.sleep(rest_s)
