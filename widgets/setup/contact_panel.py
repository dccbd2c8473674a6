"""One system's contact: the count, the head and the gauges."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout

from processing.contact.gauges import Gauge, age_text, summary
from processing.contact.limits import Grade
from processing.status import DeviceStatus
from widgets import theme
from widgets.setup.gauges import ContactHead, GaugeList


class ContactPanel(QFrame):
    def __init__(self, kind: str) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setProperty("kind", kind)
        self._kind = kind
        self.summary = theme.plain_label(style="large")
        self.advice = theme.plain_label(style="muted", wrap=True)
        self.head, self.gauges = ContactHead(), GaugeList()
        self.check_button = QPushButton("Check impedance")
        self.check_button.setCheckable(True)
        self.check_button.setToolTip("Drives a small current through the electrodes (Ctrl+I)")
        self.reset_button = theme.button("Reset", "Discharges the inputs after electrodes have been moved")
        self.calibrate_button = theme.button("Calibrate…", "Turns the index into ohms, from a known resistor")
        self._empty = theme.plain_label(
            f"Connect the {kind} amplifier, on the left,\nto see its contact.", "muted"
        )
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        header = QHBoxLayout()
        header.addWidget(self.advice, 1)
        for button in (self.calibrate_button, self.reset_button, self.check_button):
            header.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setSpacing(3)
        layout.addWidget(self.summary)
        layout.addLayout(header)
        layout.addWidget(self._empty, 1)
        layout.addWidget(self.head, 1)
        layout.addWidget(self.gauges)
        self.show_contact((), DeviceStatus())

    def show_contact(self, gauges: Sequence[Gauge], device: DeviceStatus) -> None:
        name = self._kind.capitalize()
        self.summary.setText(f"{name}: {summary(gauges)}" if gauges else name)
        self.advice.setText(_advice(gauges, device))
        self._empty.setVisible(not gauges and device.info is None)
        self.head.setVisible(self._empty.isHidden())
        self.head.show_gauges(gauges)
        self.gauges.show_gauges(gauges)
        self.check_button.setVisible(device.can_check_impedance)
        self.check_button.setChecked(device.checking_impedance)
        self.check_button.setText("Stop checking" if device.checking_impedance else "Check impedance")
        self.reset_button.setVisible(device.can_reset)
        has_carrier = device.info is not None and device.info.carrier is not None
        self.calibrate_button.setVisible(has_carrier and not device.can_check_impedance)


def _advice(gauges: Sequence[Gauge], device: DeviceStatus) -> str:
    measured = [gauge for gauge in gauges if gauge.reading.value is not None]
    if not measured:
        if device.info is None or device.checking_impedance:
            return "Measuring…" if device.checking_impedance else ""
        if device.can_check_impedance:
            return "Press Check impedance to measure."
        return (
            "No impedance tones in the signal." if device.info.carrier else "This source gives no impedances."
        )
    if all(gauge.old for gauge in measured):
        return f"Measured {age_text(min(gauge.reading.age_s for gauge in measured))}."
    if measured[0].grade is Grade.RELATIVE:
        return "The drive current is unknown, so these are not ohms."
    worst = sorted((g for g in measured if g.grade is not Grade.GOOD), key=lambda g: -(g.reading.value or 0))
    if worst:
        return "Work on " + ", ".join(g.reading.label for g in worst[:5]) + (", …" if len(worst) > 5 else ".")
    return "All are good." if len(measured) == len(gauges) else "Some are not measured."
