"""The set-up stopwatch."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QPushButton

from processing.protocols.run_status import minutes_text
from processing.protocols.stopwatch import Stopwatch
from processing.session import SetupTime
from processing.status import SLOTS
from widgets import theme
from widgets.protocol import controls

WHOLE_SYSTEM = "Whole system"


class StopwatchCard(controls.Card):
    changed = Signal()

    def __init__(self, clock: Callable[[], float]) -> None:
        super().__init__()
        self._clock, self._watch = clock, Stopwatch()
        self._electrodes: Mapping[str, Sequence[str]] = {}
        self.system = controls.named(QComboBox(), "System")
        self.system.addItems([slot.title() for slot in SLOTS])
        self.electrode = controls.NarrowCombo("Electrode", editable=True)
        self.electrode.setToolTip("Choose or type an electrode, to time it on its own")
        self.reading = theme.plain_label(style="large")
        self.totals = theme.plain_label(style="muted", wrap=True)
        self.start_button = QPushButton()
        self.next_button = theme.button("Next electrode", "Ends this electrode and times the next")
        self.clear_button = QPushButton("Clear")
        self._ticker = QTimer(self, interval=500)
        self._lay_out()
        self._ticker.timeout.connect(self.changed)
        self.changed.connect(self._show)
        self.system.activated.connect(self._turn_to_system)
        self.electrode.activated.connect(self._follow_choice)
        self.start_button.clicked.connect(lambda: self._run(not self._watch.running))
        self.next_button.clicked.connect(self._next)
        self.clear_button.clicked.connect(self.clear)
        self._turn_to_system()

    @property
    def times(self) -> tuple[SetupTime, ...]:
        return self._watch.times(self._clock())

    def offer(self, electrodes: Mapping[str, Sequence[str]]) -> None:
        """By system."""
        if electrodes != self._electrodes:
            self._electrodes = electrodes
            self._list_electrodes(self.electrode.currentText())

    def stop(self) -> None:
        self._run(False)

    def clear(self) -> None:
        self._watch = Stopwatch()
        self.system.setCurrentIndex(0)
        self._turn_to_system()

    @property
    def _chosen(self) -> tuple[str, str]:
        electrode = self.electrode.currentText().strip()
        return SLOTS[self.system.currentIndex()], "" if electrode == WHOLE_SYSTEM else electrode

    def _run(self, running: bool) -> None:
        if running:
            self._watch.start(*self._chosen, self._clock())
            self._ticker.start()
        else:
            self._watch.stop(self._clock())
            self._ticker.stop()
        self.changed.emit()

    def _follow_choice(self) -> None:
        self._run(self._watch.running is not None)

    def _next(self) -> None:
        index = self.electrode.findText(self.electrode.currentText()) + 1
        self.electrode.setCurrentIndex(index % self.electrode.count())
        self._run(index < self.electrode.count())

    def _turn_to_system(self) -> None:
        self._list_electrodes(WHOLE_SYSTEM)
        self._follow_choice()

    def _list_electrodes(self, chosen: str) -> None:
        self.electrode.clear()
        self.electrode.addItems([WHOLE_SYSTEM, *self._electrodes.get(SLOTS[self.system.currentIndex()], ())])
        self.electrode.setCurrentText(chosen)
        self.next_button.setEnabled(self.electrode.count() > 1)

    def _show(self) -> None:
        seconds = {(time.system, time.electrode): time.seconds for time in self.times}
        self.reading.setText(minutes_text(seconds.get(self._watch.running or self._chosen, 0.0)))
        self.start_button.setText("Stop" if self._watch.running else "Start")
        self.clear_button.setEnabled(bool(seconds))
        totals = [
            f"{slot.title()} {minutes_text(seconds[slot, ''])}" for slot in SLOTS if (slot, "") in seconds
        ]
        if singly := sum(bool(electrode) for _, electrode in seconds):
            totals.append(f"{singly} timed singly")
        self.totals.setText("  ·  ".join(totals) or "Times are stored with the next recording.")

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setVerticalSpacing(4)
        grid.addWidget(theme.plain_label("Set-up stopwatch", "heading"), 0, 0, 1, 3)
        for row, widgets in enumerate(
            (
                (self.system, self.electrode, self.reading),
                (self.start_button, self.next_button, self.clear_button),
            ),
            1,
        ):
            for column, widget in enumerate(widgets):
                grid.addWidget(widget, row, column)
        grid.addWidget(self.totals, 3, 0, 1, 3)
        grid.setColumnStretch(1, 1)
