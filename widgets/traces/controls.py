"""The row of choices above the traces."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QSizePolicy, QWidget

from processing.display.filtering import DisplayFilters
from widgets import theme

WHOLE = "whole"
LIVE_SPANS_S = (1, 2, 5, 10, 20, 30)
STORED_SPANS_S = (*LIVE_SPANS_S, 60, 120, 300, 600, 1800, 3600, WHOLE)
_DECIMATED = ("Extremes only, unfiltered", "So long a view shows each channel's least and greatest values.")
_BOUNDED = (
    "Outer bounds, unfiltered",
    "So long a view adds up the channels' extremes. A pair can be smaller.",
)
_LANES_UV = (2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 20_000, 100_000)


class Choice(QComboBox):
    """Each option names itself, so that the row needs no labels."""

    def __init__(self, name: str, options: Mapping[Any, str], default: Any, keys: str = "") -> None:
        super().__init__()
        self._values = list(options)
        self.addItems(list(options.values()))
        self.setMaxVisibleItems(len(options))
        self.setAccessibleName(name)
        self.setToolTip(f"{name} ({keys})" if keys else name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # A click leaves the keys with the traces.
        self.choose(default)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def choose(self, value: Any) -> None:
        """A value that is not offered, as from an old settings file, changes nothing."""
        if value in self._values:
            self.setCurrentIndex(self._values.index(value))

    def step(self, by: int) -> None:
        self.setCurrentIndex(min(max(self.currentIndex() + by, 0), self.count() - 1))


def button(text: str, tip: str = "") -> QPushButton:
    """A click leaves the keys with the traces."""
    made = QPushButton(text)
    made.setToolTip(tip)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made


class DisplayControls(QWidget):
    changed = Signal()

    def __init__(self, spans_s: Sequence[Any], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        only_here = " of the display. Stored samples are never filtered."
        self.mode = Choice(
            "Channels, or pairs overlaid", {"channels": "Channels", "pairs": "Pairs"}, None, "P"
        )
        self.rows = Choice("Rows in view", {0: "All rows"} | {n: f"{n} rows" for n in (4, 8, 16, 32, 64)}, 0)
        self.gain = Choice("Microvolts between rows", {uv: _volts(uv) for uv in _LANES_UV}, 100, "+ and −")
        self.span = Choice("Time in view", {s: _duration(s) for s in spans_s}, 10, "Z and X")
        self.high_pass = Choice("High-pass filter" + only_here, _edges("High-pass", 0.1, 0.5, 1, 2, 5), 1)
        self.low_pass = Choice("Low-pass filter" + only_here, _edges("Low-pass", 15, 30, 40, 70, 100), 40)
        self.notch = Choice("Mains filter" + only_here, _edges("Notch", 50, 60), None)
        names = ("mode", "rows", "gain", "span", "high_pass", "low_pass", "notch")
        self._choices: dict[str, Choice] = {name: getattr(self, name) for name in names}
        self.notice = theme.plain_label(style="warning")
        self.notice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.badge = theme.plain_label("SIMULATED", "badge")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for name, choice in self._choices.items():
            if name in ("gain", "high_pass"):
                row.addSpacing(10)
            row.addWidget(choice)
            choice.currentIndexChanged.connect(self.changed)
        row.addWidget(self.notice, 1)
        row.addWidget(self.badge, alignment=Qt.AlignmentFlag.AlignVCenter)
        self.badge.hide()

    @property
    def shows_pairs(self) -> bool:
        return self.mode.value == "pairs"

    @property
    def filters(self) -> DisplayFilters:
        return DisplayFilters(self.high_pass.value, self.low_pass.value, self.notch.value)

    def show_decimation(self, *, decimated: bool, mixed: bool = False) -> None:
        """`mixed` if a trace is a sum of channels."""
        notice, tip = _BOUNDED if mixed else _DECIMATED
        self.notice.setText(notice * decimated)
        self.notice.setToolTip(tip * decimated)
        for choice in (self.high_pass, self.low_pass, self.notch):
            choice.setEnabled(not decimated)

    def make_room_for(self, range_uv: float) -> None:
        """Lowers the gain, if need be, until traces of this range keep to their rows."""
        least_uv = max(range_uv, self.gain.value)
        self.gain.choose(next((uv for uv in _LANES_UV if uv >= least_uv), _LANES_UV[-1]))

    def switch_mode(self) -> None:
        self.mode.step(-1 if self.shows_pairs else 1)

    def state(self) -> dict[str, Any]:
        return {name: choice.value for name, choice in self._choices.items()}

    def restore(self, state: Any) -> None:
        for name, choice in self._choices.items():
            if isinstance(state, dict) and name in state:
                choice.choose(state[name])


def _volts(lane_uv: int) -> str:
    return f"{lane_uv} µV" if lane_uv < 1000 else f"{lane_uv // 1000} mV"


def _duration(span_s: Any) -> str:
    return "All" if span_s == WHOLE else f"{span_s} s" if span_s <= 60 else f"{span_s // 60} min"


def _edges(title: str, *edges_hz: float) -> dict[float | None, str]:
    return {None: f"{title} off"} | {hz: f"{title} {hz:g} Hz" for hz in edges_hz}
