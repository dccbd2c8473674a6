"""CPU time for a frame of live traces in the real window while recording, against stock pyqtgraph curves.

Each figure is all the CPU time of the window's process over the frames that it painted. The peer stands in
the Live tab's place, at the same size and on the same samples, and filters nothing.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QTimer

from app.recording.ring import Ring
from app.window.tabs.live import FRAME_MS
from benchmarks.support.common import Row, is_quick, print_rows
from benchmarks.support.screen import PaintTimes, noise_stream, open_window, run_for, start_recording
from processing.session import Session
from storage.session_writer import write_session

SIZES = ((40, 600), (64, 4800), (256, 2000))
SPAN_S = 10
ROUNDS = 3


class StockCurves(pg.PlotWidget):
    """As pyqtgraph's own advice on speed has it: fixed ranges, thin pens, no check for NaN."""

    def __init__(self, ring: Ring) -> None:
        super().__init__(background="w")
        channels, count = len(ring.info.channels), round(SPAN_S * ring.info.rate_hz)
        self._ring, self._next = ring, max(ring.written - count, 0)
        self._times_s = np.linspace(-SPAN_S, 0, count)
        self._samples = np.zeros((channels, count), np.float32)
        self.setRange(xRange=(-SPAN_S, 0), yRange=(-100, 100 * channels), padding=0)
        self._curves = [self.plot(pen=pg.mkPen("#D55E00"), skipFiniteCheck=True) for _ in range(channels)]
        for row, curve in enumerate(self._curves):
            curve.setDownsampling(auto=True, method="peak")
            curve.setPos(0, 100 * row)
        self.frames = QTimer(self, interval=FRAME_MS)
        self.frames.timeout.connect(self._advance)

    def _advance(self) -> None:
        first, new, _ = self._ring.read(self._next)
        self._next, new = first + len(new), new[-len(self._times_s) :]
        if len(new):
            self._samples[:, : -len(new)] = self._samples[:, len(new) :]
            self._samples[:, -len(new) :] = new.T
        for curve, samples in zip(self._curves, self._samples, strict=True):
            curve.setData(self._times_s, samples)


def frames_in(seconds: float, painted: PaintTimes) -> tuple[float, float]:
    """CPU milliseconds for each, and how many a second."""
    run_for(0.5)
    painted.times_s.clear()
    cpu_s, wall_s = time.process_time(), time.perf_counter()
    while len(painted.times_s) < 2:
        run_for(seconds)
    count = len(painted.times_s)
    return 1000 * (time.process_time() - cpu_s) / count, count / (time.perf_counter() - wall_s)


def measure(channels: int, rate_hz: int, seconds: float) -> tuple[float, float, float, int]:
    """Our CPU time and frame rate, the peer's CPU time, and the samples that the recorder lost."""
    with tempfile.TemporaryDirectory() as folder, open_window() as window:
        source, length_s = Path(folder) / "source.h5", round(SPAN_S + ROUNDS * (2 * seconds + 8) + 10)
        pulses_s = np.arange(1.0, length_s - 1, 2)
        write_session(source, Session((noise_stream("dry", channels, rate_hz, length_s, pulses_s),)))
        start_recording(window, {"dry": f"replay:{source}"}, Path(folder) / "recorded.h5")
        tab = window.show_step("Live")
        run_for(SPAN_S)
        peer = StockCurves(window.context.recorder.ring("dry"))
        peer.setParent(tab.parentWidget())
        peer.setGeometry(
            *tab.view.mapTo(tab, tab.view.rect().topLeft()).toTuple(), *tab.view.size().toTuple()
        )
        our_paints, peer_paints, rounds = PaintTimes(tab.view), PaintTimes(peer.viewport()), []
        for _ in range(ROUNDS):
            ours = frames_in(seconds, our_paints)
            tab.hide()
            peer.show()
            peer.frames.start()
            rounds.append((*ours, frames_in(seconds, peer_paints)[0]))
            peer.frames.stop()
            peer.hide()
            tab.show()
        lost = window.context.status.devices["dry"].lost_samples
        window.context.recorder.discard()
    our_ms, rate, peer_ms = np.median(rounds, axis=0).tolist()
    return our_ms, rate, peer_ms, lost


def main() -> None:
    quick, rows = is_quick(__doc__), []
    for channels, rate_hz in SIZES[:1] if quick else SIZES:
        our_ms, rate, peer_ms, lost = measure(channels, rate_hz, 0.5 if quick else 3)
        size = f"{channels} × {rate_hz} Hz"
        rows += [
            Row(f"CPU time for a frame, {size}", our_ms, "ms", peer_ms, 0.1),
            Row(f"Time between frames, {size}", 1000 / rate, "ms", limit=1000 / 60),
            Row(f"Samples lost, {size}", lost, "", limit=0),
        ]
    print_rows("Live traces, while recording", rows)


if __name__ == "__main__":
    main()
