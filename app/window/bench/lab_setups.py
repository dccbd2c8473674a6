"""Named lab set-ups: both amplifiers, their channels, the pairs and the contact limits."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from app.window.bench.devices import DeviceChoice, Devices
from app.window.context import Context
from devices.registry import TITLES
from processing.channels.pairs import Pair
from processing.contact.limits import ContactLimits
from processing.errors import ParameterError
from processing.parameters import parameter
from widgets.dialogs import FormDialog


@dataclass(frozen=True)
class LabSetup:
    name: str
    dry: DeviceChoice
    wet: DeviceChoice
    limits: ContactLimits
    pairs: tuple[Pair, ...] = ()


@dataclass(frozen=True)
class _Naming:
    name: str = parameter("My lab", "Name")

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise ParameterError("Give the set-up a name.")


class LabSetupMenu(QMenu):
    def __init__(self, context: Context, devices: Devices, parent: QWidget) -> None:
        super().__init__("&Lab set-up", parent)
        self._context, self._devices, self._window = context, devices, parent
        self.aboutToShow.connect(self._fill)

    @property
    def setups(self) -> tuple[LabSetup, ...]:
        return self._context.settings.get_as("lab_setups", tuple[LabSetup, ...], ())

    def save(self, name: str) -> None:
        """Replaces one of the same name."""
        dry, wet = (control.choice for control in self._devices.controls.values())
        setup = LabSetup(name, dry, wet, self._devices.limits, self._context.chosen_pairs)
        self._context.settings.set("lab_setups", [*self._without(name), setup])
        self._context.notify(f"The lab set-up “{name}” is saved.")

    def load(self, setup: LabSetup) -> None:
        controls = self._devices.controls
        if not all(control.is_off for control in controls.values()):
            self._context.notify("Disconnect both amplifiers before you load a lab set-up.", "warning")
        elif not {setup.dry.scheme, setup.wet.scheme} <= set(TITLES):
            self._context.notify(f"“{setup.name}” names an amplifier that this WetDry lacks.", "error")
        else:
            controls["dry"].choose(setup.dry)
            controls["wet"].choose(setup.wet)
            self._devices.set_limits(setup.limits)
            self._context.choose_pairs(setup.pairs)
            self._context.notify(f"The lab set-up “{setup.name}” is loaded. Ctrl+K connects it.")

    def _without(self, name: str) -> list[LabSetup]:
        return [setup for setup in self.setups if setup.name != name]

    def _fill(self) -> None:
        self.clear()
        forget = QMenu("&Forget", self)
        forget.setEnabled(bool(self.setups))
        for setup in self.setups:
            title = setup.name.replace("&", "&&")
            self.addAction(title, partial(self.load, setup))
            forget.addAction(title, partial(self._forget, setup.name))
        self.addSeparator()
        self.addAction("&Save this set-up as…", self._ask_name)
        self.addMenu(forget)

    def _forget(self, name: str) -> None:
        self._context.settings.set("lab_setups", self._without(name))

    def _ask_name(self) -> None:
        hint = "Keeps both amplifiers with their settings and channels, the pairs and the contact limits."
        dialog = FormDialog(self._window, "Save the lab set-up", _Naming(), hint)
        dialog.ask(lambda naming: self.save(naming.name.strip()))
