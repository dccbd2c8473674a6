"""One amplifier: what it is, where it is, and how it is doing."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from processing.status import DeviceState, DeviceStatus
from widgets import theme

LAMP_MS = 250
_STATE_LOOKS = {
    DeviceState.OFF: ("○", "muted"),
    DeviceState.CONNECTING: ("◌", "warning"),
    DeviceState.STREAMING: ("●", "good"),
    DeviceState.SILENT: ("⚠", "error"),
    DeviceState.RECONNECTING: ("⚠", "error"),
    DeviceState.FAILED: ("✕", "error"),
    DeviceState.ENDED: ("■", "muted"),
}


class TriggerLamp(QWidget):
    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role
        self._glow = QTimer(self, singleShot=True, interval=LAMP_MS)
        self._glow.timeout.connect(self.update)
        self.setFixedSize(14, 14)

    @property
    def lit(self) -> bool:
        return self._glow.isActive()

    def flash(self) -> None:
        self._glow.start()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(theme.colour(self._role) if self.lit else theme.muted(), 1))
            painter.setBrush(theme.colour(self._role) if self.lit else theme.background())
            painter.drawEllipse(QRectF(self.rect()).adjusted(1, 1, -1, -1))


class DevicePanel(QFrame):
    kind_chosen = Signal()
    find_clicked = Signal()
    connect_clicked = Signal()
    settings_clicked = Signal()
    channels_clicked = Signal()

    def __init__(self, slot: str, kinds: Mapping[str, str]) -> None:
        """`kinds` has a title for each scheme."""
        super().__init__()
        self.setObjectName("card")
        self.setProperty("kind", slot)
        self._triggers = 0
        self.state = theme.plain_label()
        self.kind = _narrow(QComboBox(), f"{slot} amplifier")
        for scheme, title in kinds.items():
            self.kind.addItem(title, scheme)
        self.kind.activated.connect(self.kind_chosen)
        self.address = _narrow(QComboBox(editable=True), f"{slot} address")
        self.address.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.find_button = _button("Find", "Look for amplifiers of this kind", self.find_clicked)
        self.connect_button = _button("Connect", "Ctrl+K connects both", self.connect_clicked)
        self.settings_button = _button("Settings…", "This amplifier's own settings", self.settings_clicked)
        self.channels_button = _button(
            "Channels…", "Name each channel, and mark it dry, wet or unused", self.channels_clicked
        )
        self.message = theme.plain_label(style="error", wrap=True)
        self.figures = theme.plain_label()
        self.figures.setToolTip("The true sampling rate, by this computer's clock, and the samples lost")
        self.lamp = TriggerLamp(slot)
        self.triggers = theme.plain_label(style="muted")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 6, 8, 8)
        layout.setSpacing(5)
        layout.addLayout(_row(theme.plain_label(slot.capitalize(), "large"), self.state))
        layout.addWidget(self.kind)
        layout.addLayout(_row(self.address, self.find_button))
        layout.addLayout(_row(self.settings_button, self.channels_button, stretch=(1, 1)))
        layout.addWidget(self.connect_button)
        layout.addWidget(self.message)
        layout.addWidget(self.figures)
        layout.addLayout(_row(self.lamp, self.triggers, stretch=(0, 1)))
        self.show_status(DeviceStatus(), recording=False)

    @property
    def scheme(self) -> str:
        return self.kind.currentData()

    @property
    def target(self) -> str:
        return self.address.currentText().strip()

    def show_choice(self, scheme: str, target: str, hint: str) -> None:
        """With no `hint`, this kind of amplifier has no address."""
        self.kind.setCurrentIndex(self.kind.findData(scheme))
        self.address.clear()
        self.address.setEditText(target)
        self.address.lineEdit().setPlaceholderText(hint)  # type: ignore[union-attr]
        self.address.setVisible(bool(hint))
        self.find_button.setVisible(bool(hint))
        self.find_button.setText("Browse…" if scheme == "replay" else "Find")

    def show_found(self, found: Sequence[tuple[str, str]]) -> None:
        """Each has a target and a description."""
        self.address.clear()
        for index, (target, description) in enumerate(found):
            self.address.addItem(target)
            self.address.setItemData(index, theme.plain_tip(description), Qt.ItemDataRole.ToolTipRole)
        if len(found) > 1:
            self.address.showPopup()

    def show_status(self, status: DeviceStatus, *, recording: bool) -> None:
        sign, look = _STATE_LOOKS[status.state]
        state: str = status.state
        if status.spoiled_by_check and status.state is DeviceState.STREAMING:
            sign, look, state = "◌", "warning", "Checking contact"
        off = status.is_off
        self.state.setText(f"{sign} {state}")
        theme.restyle(self.state, look=look)
        for widget in (self.kind, self.address, self.settings_button):
            widget.setEnabled(off)
        self.find_button.setEnabled(off and not (recording and self.scheme == "replay"))  # Browse is modal.
        self.channels_button.setEnabled(status.info is not None and not recording)
        self.connect_button.setText("Connect" if off else "Disconnect")
        self.connect_button.setEnabled(off or not recording)  # One slip must not cost half of a recording.
        theme.restyle(self.connect_button, look="primary" if off else "")
        self.message.setText(status.message)
        self.message.setVisible(bool(status.message))
        self._show_figures(status)

    def _show_figures(self, status: DeviceStatus) -> None:
        for widget in (self.figures, self.lamp, self.triggers):
            widget.setVisible(status.info is not None)
        rate = f"{status.true_rate_hz:.2f} Hz" if status.true_rate_hz else "Measuring rate"
        battery = f" · battery {status.battery_percent:.0f} %" if status.battery_percent is not None else ""
        self.figures.setText(f"{rate} · {status.lost_samples} lost{battery}")
        theme.restyle(self.figures, look="warning" if status.lost_samples else "muted")
        if status.trigger_count:
            count = f"{status.trigger_count} trigger{'s' * (status.trigger_count > 1)}"
            self.triggers.setText(f"{count}, last code {status.last_code}")
        else:
            has_line = status.info is not None and status.info.has_trigger
            self.triggers.setText("No triggers yet" if has_line else "No trigger line")
        if status.trigger_count > self._triggers:
            self.lamp.flash()
        self._triggers = status.trigger_count


def _narrow(box: QComboBox, name: str) -> QComboBox:
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    return box


def _button(text: str, tip: str, signal: object) -> QPushButton:
    button = theme.button(text, tip)
    button.clicked.connect(signal)
    return button


def _row(left: QWidget, right: QWidget, stretch: tuple[int, int] = (1, 0)) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(left, stretch[0])
    row.addWidget(right, stretch[1])
    return row
