"""Pulses on the trigger line that both amplifiers share."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from devices.addresses import parse_address
from devices.driver import Found
from devices.outputs import trigger_boxes, trigger_parallel
from devices.outputs.trigger_lines import Lines
from processing.errors import DeviceError, ParameterError
from processing.parameters import build

MAX_CODE = 255
MAX_WAITING = 8

_KINDS: dict[str, tuple[type, Callable[[str, Any], Lines]]] = {
    "serial": (trigger_boxes.BoxSettings, trigger_boxes.ByteBox),
    "cedrus": (trigger_boxes.CedrusSettings, trigger_boxes.CedrusBox),
    "parallel": (trigger_parallel.ParallelSettings, trigger_parallel.open_parallel_port),
}


class TriggerOutput:
    """Holds each code for `width_s`, then rests at 0 as long again, so that equal codes stay apart."""

    def __init__(self, lines: Lines, width_s: float, sleep: Callable[[float], None] = time.sleep) -> None:
        self._lines, self._width_s, self._sleep = lines, width_s, sleep
        self._codes: deque[int] = deque()  # The first is on the line.
        self._changed = threading.Condition()
        self._failure: DeviceError | None = None
        self._closing = False
        self._timer = threading.Thread(target=self._end_pulses, name="trigger output", daemon=True)
        self._timer.start()

    def send(self, code: int) -> None:
        """Returns at once. A code sent during another's pulse or rest follows it."""
        if not 1 <= code <= MAX_CODE:
            raise ParameterError(f"The trigger code {code} does not fit the line. Use 1 to {MAX_CODE}.")
        with self._changed:
            if self._failure or self._closing:
                raise self._failure or DeviceError("The trigger output is closed. Open it again.")
            if len(self._codes) > MAX_WAITING:
                raise DeviceError(
                    f"Triggers come faster than pulses of {self._width_s * 1000:g} ms can carry them. "
                    "Shorten the pulse or slow the stimuli."
                )
            if not self._codes:
                self._lines.set(code)  # Here, because waking a thread can take milliseconds.
            self._codes.append(code)
            self._changed.notify()

    def close(self) -> None:
        """Finishes the pulses already sent, and leaves the line at 0. Never fails."""
        with self._changed:
            if self._closing:
                return
            self._closing = True
            self._changed.notify()
        self._timer.join()
        with suppress(DeviceError):
            self._lines.close()

    def _end_pulses(self) -> None:
        try:
            while self._pulse_begun():
                self._sleep(self._width_s)
                self._lines.set(0)
                self._sleep(self._width_s)
                with self._changed:
                    self._codes.popleft()
                    if self._codes:
                        self._lines.set(self._codes[0])
        except DeviceError as error:
            self._failure = error

    def _pulse_begun(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._codes or self._closing)
            return bool(self._codes)


def open_trigger_output(address: str, width_s: float = 0.02) -> TriggerOutput:
    if not 0.001 <= width_s <= 1:
        raise ParameterError(f"A trigger pulse of {width_s:g} s is out of range. Use 0.001 to 1 s.")
    scheme, target, typed = parse_address(address, _KINDS, "a trigger output")
    settings_type, open_lines = _KINDS[scheme]
    lines = open_lines(target, build(settings_type, typed, f"The settings of {scheme}"))
    try:
        lines.set(0)
    except DeviceError:
        lines.close()
        raise
    return TriggerOutput(lines, width_s)


def find_trigger_outputs() -> list[Found]:
    return trigger_boxes.find_boxes() + trigger_parallel.find_parallel_ports()
