"""Record, Stop, the clock and typed markers."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QWidget

from processing.status import RecorderStatus, RecordingState
from widgets import theme

_PROTOCOL_KEYS = (Qt.Key.Key_Space, Qt.Key.Key_Left, Qt.Key.Key_Right)


class MarkerField(QLineEdit):
    def event(self, event: QEvent) -> bool:
        """It keeps the focus for the next marker, but between markers leaves a protocol its keys."""
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and event.key() in _PROTOCOL_KEYS
            and self.selectedText() == self.text()
        ):
            event.ignore()
            return True
        return super().event(event)


class RecordBar(QWidget):
    toggled = Signal()
    marked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.badge = theme.plain_label("SIMULATED", "badge")
        self.badge.setToolTip("A simulated amplifier is connected: no person is being recorded.")
        self.marker = MarkerField(placeholderText="Marker, then Enter", maxLength=200)
        self.marker.setAccessibleName("Marker")
        self.marker.setToolTip("Marks this moment in the recording (Ctrl+M)")
        self.marker.setFixedWidth(150)
        self.marker.returnPressed.connect(self._mark)
        self.clock = theme.plain_label("", "large")
        self.clock.setMinimumWidth(self.clock.fontMetrics().horizontalAdvance("0:00:00") * 16 // 10)
        self.button = theme.primary(theme.named(QPushButton(), "record"))
        # A click leaves it no focus, or a stray Space would stop the recording.
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.clicked.connect(self.toggled)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(10)
        for widget in (self.badge, self.marker, self.clock, self.button):
            layout.addWidget(widget)
        self.badge.setFixedHeight(22)
        self.show_status(RecorderStatus())

    def show_status(self, status: RecorderStatus) -> None:
        infos = [device.info for device in status.devices.values() if device.info]
        recording, saving = status.state is RecordingState.RECORDING, status.state is RecordingState.SAVING
        self.badge.setVisible(any(info.simulated for info in infos))
        self.marker.setEnabled(recording)
        self.clock.setText(clock_text(status.elapsed_s if recording or saving else 0))
        self.clock.setEnabled(recording)
        self.button.setText(
            "■  Stop" if recording else f"Saving {status.saved_share:.0%}" if saving else "●  Record"
        )
        self.button.setEnabled(recording or (bool(infos) and not saving))
        self.button.setToolTip("Ctrl+R" if infos or recording else "Connect an amplifier first")
        theme.restyle(self.button, recording=recording)

    def _mark(self) -> None:
        self.marked.emit(self.marker.text().strip() or "mark")
        self.marker.selectAll()


def clock_text(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{second:02d}"
