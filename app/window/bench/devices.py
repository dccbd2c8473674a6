"""The device panels, and what is remembered of each amplifier."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject

from app.window.context import Context
from devices.driver import Found, NoSettings
from devices.registry import TITLES, driver_class, join_address, split_address
from processing.contact.limits import ContactLimits
from processing.errors import WetDryError
from processing.parameters import build
from processing.plain import to_plain
from processing.status import SLOTS, DeviceState, RecorderStatus, RecordingState
from processing.stream import Channel
from widgets.dialogs import FormDialog
from widgets.file_dialogs import ask_for_file
from widgets.setup.channels_dialog import ChannelsDialog
from widgets.setup.device_panel import DevicePanel

_FIRST_SCHEMES = {"dry": "dsi-streamer", "wet": "gusbamp"}


@dataclass(frozen=True)
class DeviceChoice:
    scheme: str
    target: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    montage: tuple[Channel, ...] = ()
    own_labels: tuple[str, ...] = ()
    """What the amplifier called its channels when the montage was made, so that it fits no other."""
    ohm_per_uv: float | None = None


class DeviceControl(QObject):
    """One slot."""

    def __init__(self, context: Context, slot: str) -> None:
        super().__init__(context)
        self._context, self._slot = context, slot
        self._own_labels: tuple[str, ...] | None = None
        self.panel = DevicePanel(slot, TITLES)
        self.panel.kind_chosen.connect(lambda: self.choose(self._remembered(self.panel.scheme)))
        self.panel.find_clicked.connect(self._find)
        self.panel.connect_clicked.connect(self._toggle)
        self.panel.settings_clicked.connect(self._edit_settings)
        self.panel.channels_clicked.connect(self._edit_channels)
        scheme = context.settings.get(f"{slot}_device", "")
        self._choice = self._remembered(scheme if scheme in TITLES else _FIRST_SCHEMES[slot])
        self._show_choice()
        context.status_changed.connect(self._show_status)

    @property
    def choice(self) -> DeviceChoice:
        if self.panel.target == self._choice.target:
            return self._choice
        return replace(self._choice, target=self.panel.target, ohm_per_uv=None)

    @property
    def is_off(self) -> bool:
        return self._context.status.devices[self._slot].is_off

    def choose(self, choice: DeviceChoice) -> None:
        if self._context.status.devices[self._slot].state is DeviceState.FAILED:
            self._context.recorder.disconnect(self._slot)  # The failure shown was another amplifier's.
        self._remember(choice)
        self._show_choice()

    def connect_device(self) -> None:
        self._remember(self.choice)
        self._connect()

    def connect_once(self, address: str) -> None:
        """Without changing what the next start will offer."""
        self._choice = DeviceChoice(*split_address(address))
        self._show_choice()
        self._connect()

    def calibrate(self, ohm_per_uv: float | None) -> None:
        self._remember(replace(self.choice, ohm_per_uv=ohm_per_uv))
        self._context.recorder.calibrate(self._slot, ohm_per_uv)

    def _connect(self) -> None:
        choice = self._choice
        self._own_labels = None
        self._context.recorder.connect(
            self._slot, join_address(choice.scheme, choice.target), choice.settings
        )
        if choice.ohm_per_uv:
            self._context.recorder.calibrate(self._slot, choice.ohm_per_uv)

    def _toggle(self) -> None:
        if self.is_off:
            self.connect_device()
        else:
            self._context.recorder.disconnect(self._slot)

    def _remembered(self, scheme: str) -> DeviceChoice:
        return self._context.settings.get_as(f"{self._slot}_{scheme}", DeviceChoice, DeviceChoice(scheme))

    def _remember(self, choice: DeviceChoice) -> None:
        self._choice = choice
        self._context.settings.set(f"{self._slot}_device", choice.scheme)
        self._context.settings.set(f"{self._slot}_{choice.scheme}", choice)

    def _show_choice(self) -> None:
        driver = driver_class(self._choice.scheme)
        self.panel.show_choice(self._choice.scheme, self._choice.target, driver.address_hint)
        self.panel.settings_button.setVisible(driver.settings_type is not NoSettings)

    def _show_status(self, status: RecorderStatus) -> None:
        device = status.devices[self._slot]
        self.panel.show_status(device, recording=status.state is not RecordingState.IDLE)
        if device.info and self._own_labels is None:
            self._own_labels = tuple(device.info.labels)
            self._restore_montage()

    def _restore_montage(self) -> None:
        if not self._choice.montage:
            return
        if self._own_labels == self._choice.own_labels:
            self._context.recorder.set_montage(self._slot, self._choice.montage)
        else:
            self._context.notify(
                f"The {self._slot} amplifier's channels are not those that you named before, so it goes by "
                "its own names. Press Channels to name them again.",
                "warning",
            )

    def _settings(self) -> Any:
        settings_type = driver_class(self._choice.scheme).settings_type
        try:
            return build(settings_type, self._choice.settings, "The stored settings")
        except WetDryError as error:
            self._context.notify(f"{error} The defaults are shown.", "warning")
            return settings_type()

    def _edit_settings(self) -> None:
        scheme = self._choice.scheme

        def keep(settings: Any) -> None:
            if scheme == self._choice.scheme:  # The dialog is not modal.
                self._remember(replace(self.choice, settings=to_plain(settings)))

        FormDialog(self.panel, f"{self._slot.capitalize()}: {TITLES[scheme]}", self._settings()).ask(keep)

    def _edit_channels(self) -> None:
        own_labels = self._own_labels or ()

        def keep(montage: tuple[Channel, ...]) -> None:
            if own_labels == self._own_labels:
                self._remember(replace(self.choice, montage=montage, own_labels=own_labels))
                self._context.recorder.set_montage(self._slot, montage)

        if info := self._context.live_infos.get(self._slot):
            ChannelsDialog(self.panel, f"Channels of the {self._slot} amplifier", info.channels).ask(keep)

    def _find(self) -> None:
        scheme = self._choice.scheme
        if scheme == "replay":
            if path := ask_for_file(self.panel, "A recording to replay", self.panel.target):
                self.panel.address.setEditText(str(path))
            return
        driver, settings = driver_class(scheme), self._settings()
        show = partial(self._show_found, scheme)
        self._context.jobs.start("Looking", lambda _: driver.find(settings), show, key=f"find {self._slot}")

    def _show_found(self, scheme: str, found: list[Found]) -> None:
        if not found:
            self._context.notify(
                f"Nothing was found for {TITLES[scheme]}. Check that it is on and plugged in, or type its "
                "address.",
                "warning",
            )
        elif scheme == self._choice.scheme and self.is_off:
            self.panel.show_found([(split_address(one.address)[1], one.description) for one in found])


class Devices:
    """Both slots, and the limits that their contact is held to."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.controls = {slot: DeviceControl(context, slot) for slot in SLOTS}
        self.limits = context.settings.get_as("contact_limits", ContactLimits, ContactLimits())
        context.recorder.set_limits(self.limits)

    def set_limits(self, limits: ContactLimits) -> None:
        self.limits = limits
        self._context.settings.set("contact_limits", limits)
        self._context.recorder.set_limits(limits)

    def connect_both(self) -> None:
        for control in self.controls.values():
            if control.is_off:
                control.connect_device()

    def toggle_impedance_check(self) -> None:
        able = {slot: d for slot, d in self._context.status.devices.items() if d.can_check_impedance}
        if not able:
            self._context.notify("No amplifier that is connected has an impedance check.")
        on = not any(device.checking_impedance for device in able.values())
        for slot in able:
            self._context.recorder.check_impedance(slot, on)

    def end_spoiling_checks(self) -> None:
        """A check that leaves the EEG alone stays on, so that the session holds its ohms."""
        for slot, device in self._context.status.devices.items():
            if device.spoiled_by_check:
                self._context.recorder.check_impedance(slot, False)
