"""The Impedance tab."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from app.window.bench.devices import Devices
from app.window.context import Context
from devices.driver import host_clock
from processing.contact.gauges import Gauge, GaugeMaker
from processing.parameters import parameter
from processing.status import SLOTS, RecorderStatus
from widgets import theme
from widgets.dialogs import FormDialog
from widgets.setup.contact_panel import ContactPanel
from widgets.setup.gauges import LEGEND


@dataclass(frozen=True)
class Calibration:
    resistor_kohm: float | None = parameter(None, "Known resistor", unit="kΩ", low=0.001)
    index: float | None = parameter(None, "Index shown for it", low=0.001)


class ImpedanceTab(QWidget):
    def __init__(self, context: Context, devices: Devices) -> None:
        super().__init__()
        self._context, self._devices = context, devices
        self._maker = GaugeMaker()
        self.panels = {slot: ContactPanel(slot) for slot in SLOTS}
        content = QWidget()
        row = QHBoxLayout(content)
        row.setContentsMargins(0, 0, 0, 0)
        for slot, panel in self.panels.items():
            panel.check_button.clicked.connect(partial(context.recorder.check_impedance, slot))
            panel.reset_button.clicked.connect(lambda _=False, slot=slot: context.recorder.reset(slot))
            panel.calibrate_button.clicked.connect(lambda _=False, slot=slot: self._calibrate(slot))
            row.addWidget(panel, 1)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(content)
        limits = theme.button("Limits…", "The impedance under which contact counts as good")
        limits.clicked.connect(self._edit_limits)
        footer = QHBoxLayout()
        footer.addWidget(theme.plain_label(LEGEND, "muted"), 1)
        footer.addWidget(limits)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addWidget(scroll, 1)
        layout.addLayout(footer)
        context.status_changed.connect(self._show_status)

    def _show_status(self, status: RecorderStatus) -> None:
        if not self.isVisible():
            return
        # By each channel's kind, since one amplifier may carry both.
        gauges: dict[str, list[Gauge]] = {slot: [] for slot in SLOTS}
        for slot, device in status.devices.items():
            for reading in device.contact:
                gauge = self._maker.gauge(reading, self._devices.limits, host_clock())
                gauges.get(reading.kind, gauges[slot]).append(gauge)
        for slot, panel in self.panels.items():
            panel.show_contact(gauges[slot], status.devices[slot])

    def _edit_limits(self) -> None:
        FormDialog(self, "Contact limits", self._devices.limits).ask(self._devices.set_limits)

    def _calibrate(self, slot: str) -> None:
        def apply(known: Calibration) -> None:
            ohm_per_uv = (
                1000 * known.resistor_kohm / known.index if known.resistor_kohm and known.index else None
            )
            self._devices.controls[slot].calibrate(ohm_per_uv)

        hint = (
            "With the headset off the subject, put a known resistor in place of one electrode's contact, and "
            "note the index that its gauge shows. Leave both fields empty to go back to the index."
        )
        FormDialog(self, "Calibrate the contact index", Calibration(), hint).ask(apply)
