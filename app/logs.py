"""The log file, which the window and the recorder share."""

import faulthandler
import logging
import platform
import threading
from contextlib import suppress
from datetime import date
from pathlib import Path

from app.folders import settings_folder
from processing import VERSION

KEPT_DAYS = 30

_handler: logging.FileHandler | None = None


def log_path() -> Path:
    """A file a day, because Windows cannot rotate a file that another process has open."""
    return settings_folder() / "logs" / f"wetdry-{date.today()}.log"


def start_logging() -> Path:
    """Sends this process's log, its threads' exceptions and any crash to the file. Never fails."""
    global _handler
    path, root = log_path(), logging.getLogger()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = logging.FileHandler(path, encoding="utf-8", errors="backslashreplace")
    except OSError:  # A read-only profile must not stop a recording.
        root.addHandler(logging.NullHandler())
        return path
    handler.setFormatter(logging.Formatter("%(asctime)s %(processName)s %(levelname)s %(message)s"))
    root.addHandler(handler)
    logging.getLogger("app").setLevel(logging.INFO)
    logging.raiseExceptions = False  # Or a full disk prints a traceback for every line.
    faulthandler.enable(handler.stream or 2)
    threading.excepthook = _log_thread_exception
    if _handler:
        root.removeHandler(_handler)
        _handler.close()
    _handler = handler
    for old in sorted(path.parent.glob("wetdry-*.log"))[:-KEPT_DAYS]:
        with suppress(OSError):
            old.unlink()
    logging.getLogger(__name__).info("WetDry %s on %s %s", VERSION, platform.system(), platform.release())
    return path


def _log_thread_exception(failure: threading.ExceptHookArgs) -> None:
    logging.getLogger(__name__).error("A thread failed", exc_info=failure.exc_value)
