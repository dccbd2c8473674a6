"""A trace view with its controls, its keys, and a scroll bar for rows that do not fit."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollBar, QWidget

from processing.display.lanes import Lane
from widgets.traces.controls import DisplayControls
from widgets.traces.view import TraceView


def bind_keys(owner: QWidget, keys: Sequence[Any], action: Callable[[], object]) -> None:
    """They work while the focus is anywhere in `owner`, but for a field that is being typed in."""
    shortcut = QShortcut(owner)
    shortcut.setKeys([QKeySequence(key) for key in keys])
    shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
    shortcut.activated.connect(action)


class TracePanel(QFrame):
    changed = Signal()
    """A control was changed, or other rows came into view."""

    def __init__(self, view: TraceView, controls: DisplayControls, owner: QWidget) -> None:
        """`owner` lays out the controls, and the keys work in all of it."""
        super().__init__(owner)
        self.setObjectName("card")
        self._controls = controls
        self._rows = QScrollBar(self)
        self._rows.hide()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 3, 3, 3)
        layout.setSpacing(0)
        layout.addWidget(view, 1)
        layout.addWidget(self._rows)
        owner.setFocusProxy(view)
        controls.changed.connect(self.changed)
        self._rows.valueChanged.connect(self.changed)
        view.gain_stepped.connect(lambda steps: controls.gain.step(-steps))
        bind_keys(owner, ("+", "="), lambda: controls.gain.step(-1))
        bind_keys(owner, ("-",), lambda: controls.gain.step(1))
        bind_keys(owner, ("Z",), lambda: controls.span.step(-1))
        bind_keys(owner, ("X",), lambda: controls.span.step(1))
        bind_keys(owner, ("P",), controls.switch_mode)
        bind_keys(view, ("Up",), lambda: self.scroll_rows(-1))
        bind_keys(view, ("Down",), lambda: self.scroll_rows(1))

    @property
    def first_row(self) -> int:
        return self._rows.value()

    def scroll_rows(self, pages: float) -> None:
        """By at least one row."""
        rows = math.ceil(abs(pages) * self._rows.pageStep())
        self._rows.setValue(self.first_row + (rows if pages > 0 else -rows))

    def rows_in_view(self, lanes: Sequence[Lane]) -> Sequence[Lane]:
        count = self._controls.rows.value or len(lanes)
        self._rows.blockSignals(True)
        self._rows.setRange(0, max(len(lanes) - count, 0))
        self._rows.setPageStep(count)
        self._rows.blockSignals(False)
        self._rows.setVisible(count < len(lanes))
        return lanes[self.first_row :][:count]
