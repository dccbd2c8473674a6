"""Names each channel of an amplifier, and says what sits on it."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QHeaderView, QLineEdit, QTableWidget, QWidget

from processing.errors import ParameterError
from processing.stream import Channel, Kind
from widgets.dialogs import ValueDialog

_KINDS = (Kind.DRY, Kind.WET, Kind.UNUSED)
_HINT = (
    "One amplifier can take dry and wet electrodes at once. Name a channel by its site, such as C3; name two "
    "at one site like “Cz dry” and “Cz wet”. An unused channel is still recorded."
)


class _KindBox(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling through the table must not turn wet electrodes into dry ones.


class ChannelsDialog(ValueDialog):
    def __init__(self, parent: QWidget, title: str, channels: Sequence[Channel]) -> None:
        super().__init__(parent, title, _HINT)
        self._channels = channels
        self._use_own = False
        self.names = [QLineEdit(channel.label, frame=False, maxLength=40) for channel in channels]
        self.kinds = [_KindBox() for _ in channels]
        table = QTableWidget(len(channels), 2)
        table.setHorizontalHeaderLabels(["Name", "Electrode"])
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.setTabKeyNavigation(False)
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for row, (channel, name, kind) in enumerate(zip(channels, self.names, self.kinds, strict=True)):
            kind.addItems([choice.value for choice in _KINDS])
            kind.setCurrentText(channel.kind.value)
            table.setCellWidget(row, 0, name)
            table.setCellWidget(row, 1, kind)
        self.body.addWidget(table)
        self.add_button("Amplifier's own", self._restore)
        self.resize(440, 560)

    def value(self) -> tuple[Channel, ...]:
        """Empty for the amplifier's own names."""
        if self._use_own:
            return ()
        names = [name.text().strip() for name in self.names]
        folded = [name.casefold() for name in names]
        for number, name in enumerate(names, 1):
            if not name:
                raise ParameterError(f"Channel {number} needs a name.")
            if (first := folded.index(name.casefold()) + 1) < number:
                raise ParameterError(f"Channels {first} and {number} are both named {name}. Rename one.")
        rows = zip(self._channels, names, self.kinds, strict=True)
        return tuple(replace(old, label=name, kind=Kind(kind.currentText())) for old, name, kind in rows)

    def _restore(self) -> None:
        self._use_own = True
        self.accept()
