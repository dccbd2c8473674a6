"""The Live tab."""

import math
from collections import deque

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from app.recording.notices import Marked, Notice
from app.recording.ring import Ring
from app.window.context import Context
from app.window.tabs.running_erp import RunningErpView
from devices.driver import host_clock
from processing.display.lanes import channel_lanes, pair_lanes, traces_by_stream
from processing.display.live import LiveFeed
from processing.display.marks import Marks, Moments
from processing.session import Event, Session
from processing.status import SLOTS
from processing.stream import Stream
from widgets.traces.controls import LIVE_SPANS_S, DisplayControls
from widgets.traces.panel import TracePanel
from widgets.traces.view import TraceView

FRAME_MS = 14  # A little under a sixtieth of a second, which leaves room for the odd slow frame.
BEHIND_S = 0.3
"""Samples come in bursts. Drawn this much later, they reach the right edge evenly."""
_KEPT_MARKERS = 512
_SETTINGS_KEY = "live_display"


class LiveTab(QWidget):
    """While it is hidden it holds no samples and draws nothing: it resumes from the rings."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._feeds: dict[str, LiveFeed] = {}
        self._built_from: object = None
        self._events: deque[Event] = deque(maxlen=_KEPT_MARKERS)
        self._markers: Moments | None = None
        self.controls = DisplayControls(LIVE_SPANS_S)
        self.controls.restore(context.settings.get(_SETTINGS_KEY))
        self.view = TraceView(live=True)
        self.erp = RunningErpView(context)
        self._panel = TracePanel(self.view, self.controls, self)
        splitter = QSplitter(handleWidth=6)
        splitter.addWidget(self._panel)
        splitter.addWidget(self.erp)
        splitter.setCollapsible(0, False)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([760, 300])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addWidget(self.controls)
        layout.addWidget(splitter, 1)
        self.frames = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self.frames.timeout.connect(lambda: self.advance(host_clock()))
        self._panel.changed.connect(self._refresh)
        self.controls.changed.connect(lambda: context.settings.set(_SETTINGS_KEY, self.controls.state()))
        self.view.scrolled.connect(self._panel.scroll_rows)
        self.view.zoomed.connect(lambda steps, _: self.controls.span.step(steps))
        context.status_changed.connect(self._refresh)
        context.recorder_notice.connect(self._note_marker)

    def advance(self, now_s: float) -> None:
        """Draws the frame for this reading of the host clock."""
        feeds, edge_s = self._feeds.values(), now_s - BEHIND_S
        # A few large pulls cost less than a small one for each frame.
        changed_from_s = min((f.pull(now_s) for f in feeds if not f.reaches(edge_s)), default=math.inf)
        if self._markers is None:
            self._markers = Moments.of(self._events)
        bands = [band for feed in feeds for band in feed.bands]
        self.view.marks = Marks(bands, [self._markers, *(feed.triggers for feed in feeds)])
        self.view.scroll_to(edge_s - self.view.span_s, changed_from_s)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._show_nothing("")
        self._built_from = None

    def _refresh(self) -> None:
        if not self.isVisible() or self.window().isMinimized():
            return
        context, controls = self._context, self.controls
        self.view.set_scales(controls.span.value, controls.gain.value)
        rings = {slot: ring for slot in SLOTS if (ring := context.recorder.ring(slot))}
        choices = (controls.state() | {"gain": None}, self._panel.first_row)
        if (source := (rings, context.live_pairs, choices)) != self._built_from:
            self._built_from = source
            self._build(rings)

    def _build(self, rings: dict[str, Ring]) -> None:
        controls = self.controls
        shell = Session(tuple(Stream(slot, ring.info, np.empty((0, 0))) for slot, ring in rings.items()))
        lanes = pair_lanes(shell, self._context.live_pairs) if controls.shows_pairs else channel_lanes(shell)
        lanes = list(self._panel.rows_in_view(lanes))
        if not rings:
            self._show_nothing("No amplifier is connected", "Choose a device on the left and press Connect.")
        elif not lanes:
            self._show_nothing(
                "There are no pairs to show", "Connect both systems, or choose Channels above."
            )
        else:
            self._feeds = {
                slot: LiveFeed(
                    slot, rings[slot], [t for _, t in placed], controls.filters, controls.span.value
                )
                for slot, placed in traces_by_stream(lanes).items()
            }
            self.view.show_traces(lanes, self._feeds)
            self.advance(host_clock())
            self.frames.start()

    def _show_nothing(self, heading: str, advice: str = "") -> None:
        self.frames.stop()
        self._feeds = {}
        self.view.show_message(heading, advice)

    def _note_marker(self, notice: Notice) -> None:
        if isinstance(notice, Marked):
            self._events.append(notice.event)
            self._markers = None
