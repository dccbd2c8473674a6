"""A simulated amplifier whose every sample follows from its number, so that a recording can be checked."""

import math
import time
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.recording.client import Recorder
from app.recording.engine import process
from app.recording.engine.engine import Engine
from app.recording.engine.workers import Turn
from app.recording.notices import Failed, Notice
from devices.driver import Chunk, Clock, Driver, Packet
from processing.status import DeviceState
from processing.stream import Carrier, Channel, Kind, Stream, StreamInfo

DSI_24 = "24x300"
G_USBAMP = "16x600"
LARGE = "64x4800"
"""An address is channels x rate."""

_COUNTER_WRAP = 2**24  # The whole numbers that float32 holds.
_CHECKED_AT_ONCE = 2**16
_LONGEST_CHUNK_S = 0.5


def samples(numbers: NDArray[np.int64], channels: int, rate_hz: float) -> NDArray[np.float32]:
    """The first channel is the number itself; the others repeat one second of noise and carriers."""
    values = _one_second(channels, round(rate_hz))[numbers % round(rate_hz)]
    values[:, 0] = numbers % _COUNTER_WRAP
    return values


def trigger(numbers: NDArray[np.int64], rate_hz: float) -> NDArray[np.int32]:
    """A pulse of 50 ms in every two seconds, at an uneven place."""
    turn, within_s = np.divmod(numbers / rate_hz, 2)
    since_s = within_s - 0.1 - turn**2 % 13 / 10
    return ((since_s >= 0) & (since_s < 0.05)).astype(np.int32)


def is_exact(stream: Stream) -> bool:
    """Whether every sample and trigger is there, in order, from the stream's first on."""
    first, channels = int(stream.data[:1][0, 0]) if stream.sample_count else 0, len(stream.labels)
    for start in range(0, stream.sample_count, _CHECKED_AT_ONCE):
        rows = slice(start, min(stream.sample_count, start + _CHECKED_AT_ONCE))
        numbers = first + np.arange(rows.start, rows.stop)
        same_line = stream.trigger and np.array_equal(stream.trigger[rows], trigger(numbers, stream.rate_hz))
        if not (same_line and np.array_equal(stream.data[rows], samples(numbers, channels, stream.rate_hz))):
            return False
    return not stream.gaps


@cache
def _one_second(channels: int, rate: int) -> NDArray[np.float32]:
    phases = 2 * np.pi * np.arange(rate)[:, None] / rate
    noise = np.random.default_rng(channels).normal(0, 5, (rate, channels))
    return (noise + 20 * np.sin(110 * phases) + 15 * np.sin(130 * phases)).astype(np.float32)


class CountingDriver(Driver):
    """Sample n is taken n / rate after the setting `start_s`, or else after the first `open`."""

    title = "Simulated counting amplifier"

    def __init__(self, target: str, slot: str, settings: Mapping[str, Any], clock: Clock) -> None:
        super().__init__(target, settings, slot, clock)
        channels, rate_hz = map(int, target.split("x"))
        self.info = StreamInfo(
            (Channel("number", Kind.UNUSED), *(Channel(f"E{n}") for n in range(1, channels))),
            float(rate_hz),
            has_trigger=True,
            device=self.title,
            simulated=True,
            carrier=Carrier(ohm_per_uv=25e3) if slot == "dry" else None,
        )
        self.start_s = settings.get("start_s", clock())
        self.next = 0

    def open(self) -> StreamInfo:
        return self.info

    def read(self, timeout_s: float) -> list[Packet]:
        if not self.settings.get("stepped"):
            time.sleep(timeout_s)
        channels, rate_hz = len(self.info.channels), self.info.rate_hz
        first, self.next, most = self.next, max(self.next, self.taken()), round(_LONGEST_CHUNK_S * rate_hz)
        runs = (np.arange(start, min(self.next, start + most)) for start in range(first, self.next, most))
        return [Chunk(samples(numbers, channels, rate_hz), trigger(numbers, rate_hz)) for numbers in runs]

    def taken(self) -> int:
        return math.floor((self.clock() - self.start_s) * self.info.rate_hz + 1e-6) + 1

    def close(self) -> None:
        pass


class SteppedWorkers:
    """In place of the engine's threads, on a clock that moves only when it is told to."""

    def __init__(self) -> None:
        self.now_s = 1000.0
        self.held: set[str] = set()
        """The names of workers that get no turn, as if they hung."""
        self.waiting: list[tuple[str, Turn, float]] = []

    def clock(self) -> float:
        return self.now_s

    def start(self, name: str, turn: Turn) -> None:
        self.waiting.append((name, turn, self.now_s))

    def advance(self, seconds: float) -> None:
        self.now_s += seconds
        workers, self.waiting = self.waiting, []
        for name, turn, due_s in workers:
            if name in self.held or due_s > self.now_s + 1e-9:
                self.waiting.append((name, turn, due_s))
            elif (rest_s := turn()) is not None:
                self.waiting.append((name, turn, self.now_s + rest_s))


def serve(connection: Any) -> None:
    """The real recorder, with these amplifiers for its devices."""
    process.serve(connection, partial(Engine, make_driver=CountingDriver))


def wait_for(
    recorder: Recorder, done: Callable[[list[Notice]], object], seconds: float = 120
) -> list[Notice]:
    """Polls, as the window does, and gives all the notices."""
    notices: list[Notice] = []
    deadline_s = time.monotonic() + seconds
    while not done(notices):
        if time.monotonic() > deadline_s or any(isinstance(notice, Failed) for notice in notices):
            raise RuntimeError(f"The recorder did not get there: {notices}")
        time.sleep(0.01)
        notices += recorder.poll()
    return notices


def all_streaming(recorder: Recorder) -> bool:
    return all(device.state is DeviceState.STREAMING for device in recorder.status.devices.values())


def peak_mib(process_id: int | None) -> float:
    """Of a living process, with its shared memory. Linux only."""
    with open(f"/proc/{process_id}/status") as file:  # noqa: PTH123
        return next(int(line.split()[1]) for line in file if line.startswith("VmHWM")) / 1024
