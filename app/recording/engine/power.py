"""Keeps the computer awake, and tells for how long it slept all the same."""

import ctypes
import logging
import subprocess
import sys
import time
from contextlib import suppress

from devices.driver import host_clock

_ES_CONTINUOUS = 0x80000000
_ES_SYSTEM_AND_DISPLAY = 0x1 | 0x2  # With Modern Standby, a display that goes dark begins the sleep.

# Each holds its lock while `cat` waits on our pipe, so the lock ends with this process however that dies.
_INHIBITORS = {
    "linux": ["systemd-inhibit", "--what=sleep:idle", "--who=WetDry", "--why=Recording EEG", "cat"],
    "darwin": ["caffeinate", "-di", "cat"],
}
_LEAST_SLEEP_S = 0.5

log = logging.getLogger(__name__)


class Power:
    def __init__(self) -> None:
        self._inhibitor: subprocess.Popen[bytes] | None = None
        self._lead_at_start_s = _lead_over_host_clock_s()
        self._slept_s = 0.0

    def keep_awake(self, on: bool) -> None:
        """Always from the same thread, to which Windows ties the request."""
        if sys.platform == "win32":
            state = _ES_CONTINUOUS | (_ES_SYSTEM_AND_DISPLAY if on else 0)
            ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint(state))
        elif on and not self._inhibitor:
            self._inhibitor = _start_inhibitor()
        elif not on and self._inhibitor:
            with suppress(subprocess.TimeoutExpired):
                self._inhibitor.communicate(timeout=0.1)
            self._inhibitor = None

    def slept_s(self) -> float:
        """All the sleep so far that the host clock has left out."""
        slept_s = _lead_over_host_clock_s() - self._lead_at_start_s
        if slept_s - self._slept_s > _LEAST_SLEEP_S:
            self._slept_s = slept_s
        return self._slept_s


def _start_inhibitor() -> subprocess.Popen[bytes] | None:
    quiet = subprocess.DEVNULL
    try:
        # In a session of its own, Ctrl+C does not end it before the recording is saved.
        return subprocess.Popen(
            _INHIBITORS[sys.platform],
            stdin=subprocess.PIPE,
            stdout=quiet,
            stderr=quiet,
            start_new_session=True,
        )
    except (OSError, KeyError) as error:
        log.warning("Sleep cannot be inhibited on this system: %s", error)
        return None


def _lead_over_host_clock_s() -> float:
    """Of a clock that runs on during sleep. On Windows the host clock itself does."""
    if sys.platform == "win32":
        return 0.0
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)) - host_clock()
