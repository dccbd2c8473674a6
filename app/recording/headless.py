"""A recording watched over from a terminal."""

import signal
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from app.recording import preflight
from app.recording.client import Recorder
from app.recording.notices import Failed, Saved, TimeUp
from app.terminal import say, showing_progress
from processing.channels.montage import mark_channels
from processing.channels.pairs import Pair
from processing.channels.signals import locate_pair
from processing.channels.suggestions import suggest_pairs
from processing.contact.limits import ContactLimits
from processing.errors import DeviceError, WetDryError
from processing.progress import Progress
from processing.session import Details, Session
from processing.status import DeviceState, RecordingState
from processing.stream import Stream, StreamInfo

POLL_S = 0.02
CHECK_AFTER_S = 1.5
"""By then contact has been measured."""


@dataclass(frozen=True)
class Order:
    path: Path
    devices: Mapping[str, str]
    marks: Mapping[str, Sequence[str]]
    details: Details
    pairs: tuple[Pair, ...]
    seconds: float | None
    force: bool
    publish: bool


def record(order: Order) -> Saved:
    recorder = Recorder()
    with _catching_interrupts() as interrupts, showing_progress("Recording") as progress:
        try:
            return _Watch(recorder, order, interrupts, progress).run()
        finally:
            recorder.shutdown()


class _Watch:
    def __init__(self, recorder: Recorder, order: Order, interrupts: list[int], progress: Progress) -> None:
        self._recorder, self._order = recorder, order
        self._interrupts, self._progress = interrupts, progress
        self._stop_wanted = False
        self._saved: Saved | None = None
        self._alarms: set[str] = set()

    def run(self) -> Saved:
        """Record comes before the devices, so that not even their first samples are missed."""
        recorder, order = self._recorder, self._order
        recorder.record(order.path, order.details, order.pairs, order.force, order.seconds)
        while recorder.status.state is RecordingState.IDLE and not self._saved:
            self._poll()
        try:
            self._connect()
        except WetDryError as error:
            recorder.discard()
            raise type(error)(f"{error} Nothing was recorded.") from None
        self._watch()
        ended = self._ended()
        recorder.stop()
        while not self._saved:
            self._poll()
        return replace(self._saved, warnings=(*ended, *self._saved.warnings))

    def _connect(self) -> None:
        recorder, order = self._recorder, self._order
        recorder.publish(order.publish)
        for slot, address in order.devices.items():
            recorder.connect(slot, address)
        while len(infos := self._infos()) < len(order.devices) and not (self._interrupts or self._saved):
            self._poll()
            for slot, device in recorder.status.devices.items():
                if device.state in (DeviceState.FAILED, DeviceState.ENDED) and not device.info:
                    raise DeviceError(f"The {slot} device could not be connected. {device.message}")
        for slot, info in infos.items():
            if marks := order.marks.get(slot):
                infos[slot] = replace(info, channels=mark_channels(info.channels, marks))
                recorder.set_montage(slot, infos[slot].channels)
        if order.pairs:
            _check_pairs(order.pairs, infos)
        else:
            recorder.note(pairs=suggest_pairs(infos))

    def _watch(self) -> None:
        recorder, order = self._recorder, self._order
        _tell(f"Recording to {order.path}. Ctrl+C stops and saves.")
        started_s, checked = recorder.status.elapsed_s, False
        while not (self._interrupts or self._stop_wanted or self._saved):
            self._poll()
            status = recorder.status
            self._stop_wanted |= len(self._ended()) == len(order.devices)
            if order.seconds:
                with suppress(OSError):
                    self._progress(min(1.0, max(0.0, status.elapsed_s - started_s) / order.seconds))
            if not checked and status.elapsed_s - started_s > CHECK_AFTER_S:
                checked, minutes = True, order.seconds / 60 if order.seconds else preflight.WANTED_MINUTES
                asked = replace(status, devices={slot: status.devices[slot] for slot in order.devices})
                for problem in preflight.check(asked, order.path, ContactLimits(), minutes):
                    _tell(f"Warning: {problem}")

    def _infos(self) -> dict[str, StreamInfo]:
        return {slot: device.info for slot, device in self._recorder.status.devices.items() if device.info}

    def _ended(self) -> list[str]:
        devices = self._recorder.status.devices.items()
        return [
            f"The {slot} device ended. {d.message}" for slot, d in devices if d.state is DeviceState.ENDED
        ]

    def _poll(self) -> None:
        time.sleep(POLL_S)
        notices, status = self._recorder.poll(), self._recorder.status
        for alarm in status.alarms:
            if alarm.key not in self._alarms:
                _tell(f"Alarm: {alarm.message}")
        self._alarms = {alarm.key for alarm in status.alarms}
        for notice in notices:
            if isinstance(notice, Saved):
                self._saved = notice
            elif isinstance(notice, TimeUp):
                self._stop_wanted = True
            elif isinstance(notice, Failed) and not self._saved:
                if status.state is RecordingState.IDLE:
                    raise WetDryError(notice.message)
                _tell(f"Warning: {notice.message}")


def _tell(message: str) -> None:
    with suppress(OSError):  # A terminal that has gone is no reason to stop recording.
        say(message)


def _check_pairs(pairs: Sequence[Pair], infos: Mapping[str, StreamInfo]) -> None:
    streams = (Stream(name, info, np.empty((0, len(info.channels)))) for name, info in infos.items())
    session = Session(tuple(streams))
    for pair in pairs:
        locate_pair(session, pair)


@contextmanager
def _catching_interrupts() -> Iterator[list[int]]:
    """They only ask for Stop, so that a second Ctrl+C cannot break into the saving."""
    caught: list[int] = []
    names = ("SIGINT", "SIGTERM", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    earlier = [signal.signal(number, lambda got, _: caught.append(got)) for number in numbers]
    try:
        yield caught
    finally:
        for number, handler in zip(numbers, earlier, strict=True):
            signal.signal(number, handler)
