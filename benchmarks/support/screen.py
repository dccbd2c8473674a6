"""The real window, and made-up streams, for the benchmarks that draw. With no screen, use `xvfb-run`."""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtWidgets import QWidget

from app.window.application import make_application
from app.window.main_window import MainWindow
from processing.session import Details
from processing.status import DeviceState, RecordingState
from processing.stream import Channel, Kind, Samples, Stream, StreamInfo

SIZE = (1600, 900)
_PATIENCE_S = 120


@contextmanager
def open_window() -> Iterator[MainWindow]:
    """With settings of its own, so that the user's neither count nor change."""
    if sys.platform == "linux" and not os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY"}:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ["WETDRY_HOME"] = home
        make_application()
        window = MainWindow()
        window.resize(*SIZE)
        window.show()
        try:
            yield window
        finally:
            window.shut_down()
            window.hide()


def run_for(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def wait_until(condition: Callable[[], bool]) -> None:
    deadline_s = time.monotonic() + _PATIENCE_S
    while not condition():
        if time.monotonic() > deadline_s:
            raise TimeoutError("The window did not get there.")
        run_for(0.005)


def start_recording(window: MainWindow, addresses: dict[str, str], path: Path) -> None:
    context = window.context
    for slot, address in addresses.items():
        context.recorder.connect(slot, address)
    wait_until(lambda: all(context.status.devices[slot].state is DeviceState.STREAMING for slot in addresses))
    context.recorder.record(path, Details(), context.live_pairs)
    wait_until(lambda: context.status.state is RecordingState.RECORDING)


class PaintTimes(QObject):
    """When a widget was painted."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self.times_s: list[float] = []
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            self.times_s.append(time.perf_counter())
        return False


@dataclass(frozen=True)
class _Repeated:
    """Some rows over and over, so that hours of them take no memory."""

    rows: np.ndarray
    shape: tuple[int, ...]

    def __getitem__(self, key: slice) -> np.ndarray:
        return self.rows[np.arange(*key.indices(self.shape[0])) % len(self.rows)]


def noise_stream(name: str, channels: int, rate_hz: int, seconds: int, pulses_s: Samples) -> Stream:
    rng, count = np.random.default_rng(channels), seconds * rate_hz
    noise = 30 * rng.standard_normal((7 * rate_hz, channels), np.float32)
    trigger = np.zeros(count, np.int8)
    trigger[(pulses_s * rate_hz).astype(int)[:, None] + np.arange(rate_hz // 20)] = 15
    stamped = np.arange(0, count, rate_hz)
    stamps = np.column_stack([stamped, stamped / rate_hz + rng.exponential(0.002, len(stamped))])
    labels = tuple(Channel(f"E{number + 1}", Kind(name)) for number in range(channels))
    info = StreamInfo(labels, float(rate_hz), has_trigger=True, simulated=True)
    return Stream(name, info, _Repeated(noise, (count, channels)), trigger, stamps=stamps)
