"""Moves through a stored session: the traces, their controls and the overview strip."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QVBoxLayout, QWidget

from processing.display.lanes import Lane, blinded, channel_lanes, pair_lanes
from processing.display.marks import Marks
from processing.display.stage import Stage
from processing.session import Session
from widgets.traces.controls import STORED_SPANS_S, WHOLE, DisplayControls
from widgets.traces.panel import TracePanel, bind_keys
from widgets.traces.review.overview import OverviewStrip
from widgets.traces.review.span_editor import SpanEditor

_ROOM_FOR_EXTREMES = 1.5


class Browser(QWidget):
    def __init__(self, owner: QWidget) -> None:
        """`owner` lays out the controls, and the keys work in all of it."""
        super().__init__(owner)
        self.controls = DisplayControls(STORED_SPANS_S)
        self.view = SpanEditor()
        self.overview = OverviewStrip()
        self._panel = TracePanel(self.view, self.controls, owner)
        self._stage: Stage | None = None
        self._lanes: dict[bool, Sequence[Lane]] = {}
        """By whether they are those of the pairs."""
        self._built_from: object = None
        self._held_s: float | None = None
        """The time that stays in its place on the screen when the view zooms."""
        self._close_gain_uv: float | None = None
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._panel, 1)
        layout.addWidget(self.overview)
        self._panel.changed.connect(self._draw)
        self.view.scrolled.connect(self._scroll)
        self.view.zoomed.connect(self._zoom)
        self.overview.centred.connect(self.centre_on)
        for key, share in (("Left", -0.2), ("Right", 0.2), ("PgUp", -1), ("PgDown", 1)):
            bind_keys(self.view, (key,), lambda share=share: self._scroll(share))  # type: ignore[misc]
        bind_keys(self.view, ("Home",), lambda: self.go_to(-math.inf))
        bind_keys(self.view, ("End",), lambda: self.go_to(math.inf))

    @property
    def is_zoomed_out(self) -> bool:
        return self._close_gain_uv is not None

    def show_message(self, heading: str, advice: str = "") -> None:
        self._stage = self._built_from = None
        self.overview.hide()
        self.view.show_message(heading, advice)
        self.controls.show_decimation(decimated=False)

    def show_session(self, stage: Stage, session: Session, marks: Marks, blind_seed: int | None) -> None:
        self._stage, self.view.limits_s = stage, stage.limits_s
        self._lanes = {False: channel_lanes(session), True: pair_lanes(session, stage.pairs)}
        if blind_seed is not None:
            self._lanes = {pairs: blinded(lanes, blind_seed) for pairs, lanes in self._lanes.items()}
        self.overview.show_session(stage.limits_s, stage.activities(blind=blind_seed is not None), marks)
        self.overview.show()
        self.view.show_marks(marks)
        self._draw()

    def go_to(self, start_s: float) -> None:
        if self._stage:
            view, (first_s, last_s) = self.view, self._stage.limits_s
            seamless = self._stage.is_seamless(view.span_s, self.controls.filters)
            start_s = max(min(start_s, last_s - view.span_s), first_s)
            view.scroll_to(start_s, math.inf if seamless or start_s == view.start_s else -math.inf)
            self.overview.show_view(start_s, start_s + view.span_s)

    def centre_on(self, time_s: float) -> None:
        self.go_to(time_s - self.view.span_s / 2)

    def _scroll(self, share: float) -> None:
        self.go_to(self.view.start_s + share * self.view.span_s)

    def _zoom(self, steps: int, time_s: float) -> None:
        self._held_s = time_s
        self.controls.span.step(steps)
        self._held_s = None

    def _suit_gain(self, stage: Stage, span_s: float) -> None:
        """Unfiltered extremes would fill the screen at the gain that suits a close view."""
        controls = self.controls
        with QSignalBlocker(controls):
            if stage.is_decimated(span_s) and not self.is_zoomed_out:
                self._close_gain_uv = controls.gain.value
                controls.make_room_for(_ROOM_FOR_EXTREMES * stage.usual_range_uv)
            elif self.is_zoomed_out and not stage.is_decimated(span_s):
                controls.gain.choose(self._close_gain_uv)
                self._close_gain_uv = None

    def _draw(self) -> None:
        if (stage := self._stage) is None:
            return
        controls, view = self.controls, self.view
        whole_s = stage.limits_s[1] - stage.limits_s[0]
        span_s = whole_s if controls.span.value == WHOLE else min(controls.span.value, whole_s)
        self._suit_gain(stage, span_s)
        held_s = view.start_s if self._held_s is None else self._held_s
        start_s = held_s - (held_s - view.start_s) * span_s / view.span_s
        lanes = self._panel.rows_in_view(self._lanes[controls.shows_pairs])
        view.set_scales(span_s, controls.gain.value)
        if (source := (stage, lanes, controls.filters, span_s)) != self._built_from:
            self._built_from = source
            if lanes:
                view.show_traces(lanes, stage.feeds(lanes, controls.filters, span_s))
            elif controls.shows_pairs:
                view.show_message("There are no pairs to show", "Name some in the Analysis tab.")
            else:
                view.show_message(
                    "There are no electrodes to show", "Leave blind mode to see the other inputs."
                )
        self.go_to(start_s)
        mixed = any(len(trace.columns) > 1 for lane in lanes for trace in lane.traces)
        controls.show_decimation(decimated=stage.is_decimated(span_s), mixed=mixed)
