"""Chooses the subject's screen, the sound output and the trigger output."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QSpinBox

from widgets import theme
from widgets.protocol import controls


class Choice(controls.NarrowCombo):
    """Keeps what was chosen even while it is not on offer, so that its loss is noticed."""

    def __init__(self, name: str, nothing: str) -> None:
        super().__init__(name)
        self._nothing = nothing
        self.offer({}, "")

    @property
    def chosen(self) -> str:
        return self.currentData()

    def offer(self, titles: Mapping[str, str], chosen: str) -> None:
        self.clear()
        offered = {"": self._nothing, **titles}
        offered.setdefault(chosen, chosen)
        for value, title in offered.items():
            self.addItem(title, value)
        self.setCurrentIndex(self.findData(chosen))


class EquipmentCard(controls.Card):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.monitor = Choice("Subject's screen", "In a window")
        self.photodiode = QCheckBox("Photodiode patch")
        self.photodiode.setToolTip("Bottom left; white with each visual stimulus")
        self.sound = Choice("Sound output", "None")
        self.triggers = controls.NarrowCombo("Trigger output", editable=True)
        self.triggers.setToolTip("Such as serial:COM3, cedrus:COM4 or parallel:0x378. Empty for none.")
        if typed := self.triggers.lineEdit():
            typed.setPlaceholderText("None")
        self.pulse_ms = controls.named(
            QSpinBox(minimum=1, maximum=1000, value=20, suffix=" ms"), "Pulse width"
        )
        self.find_button = theme.button("Find", "Lists the sound outputs and the ports again")
        self.tone_button = theme.button("Test tone", "Plays the chosen protocol's tone")
        self.pulse_button = theme.button("Test pulse", "Should light each amplifier's trigger lamp")
        self.result = theme.plain_label(wrap=True)
        self.result.hide()
        self._lay_out()
        for signal in (self.monitor.activated, self.sound.activated, self.triggers.editTextChanged):
            signal.connect(lambda _: self.changed.emit())
        self.photodiode.clicked.connect(self.changed)
        self.pulse_ms.valueChanged.connect(lambda _: self.changed.emit())

    def offer_triggers(self, descriptions: Mapping[str, str]) -> None:
        typed = self.triggers.currentText()
        self.triggers.blockSignals(True)
        self.triggers.clear()
        self.triggers.addItems(["", *descriptions])
        for index, description in enumerate(descriptions.values(), 1):
            self.triggers.setItemData(index, theme.plain_tip(description), Qt.ItemDataRole.ToolTipRole)
        self.triggers.setEditText(typed)
        self.triggers.blockSignals(False)

    def show_result(self, text: str, look: str = "muted") -> None:
        self.result.setText(text)
        self.result.setVisible(bool(text))
        theme.restyle(self.result, look=look)

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setVerticalSpacing(4)
        grid.addWidget(theme.plain_label("Equipment", "heading"), 0, 0, 1, 2)
        for row, title in ((1, "Screen"), (3, "Sound"), (4, "Triggers"), (5, "Pulse")):
            grid.addWidget(theme.plain_label(title), row, 0)
        grid.addWidget(self.find_button, 0, 2)
        grid.addWidget(self.monitor, 1, 1, 1, 2)
        grid.addWidget(self.photodiode, 2, 1, 1, 2)
        grid.addWidget(self.sound, 3, 1)
        grid.addWidget(self.tone_button, 3, 2)
        grid.addWidget(self.triggers, 4, 1, 1, 2)
        grid.addWidget(self.pulse_ms, 5, 1)
        grid.addWidget(self.pulse_button, 5, 2)
        grid.addWidget(self.result, 6, 0, 1, 3)
        grid.setColumnStretch(1, 1)
