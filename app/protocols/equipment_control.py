"""Finds, remembers and tests the equipment that protocols use."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from app.protocols.checks import Room
from app.protocols.outputs import Equipment
from app.window.context import Context
from devices.driver import Found, host_clock
from devices.outputs.sound_card import find_sound_outputs, play_test_tone
from devices.outputs.triggers import find_trigger_outputs, open_trigger_output
from processing.errors import DeviceError
from processing.protocols.labels import TEST_CODE, TEST_PULSE
from processing.protocols.tone import Tone
from processing.session import Event
from processing.status import DeviceState, RecordingState
from widgets.protocol.equipment_card import EquipmentCard
from widgets.protocol.monitors import named_monitors

SETTINGS_KEY = "protocol_equipment"
LAMP_WAIT_MS = 100
LAMP_LOOKS = 20


class EquipmentControl(QObject):
    changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.card = card = EquipmentCard()
        self.busy = False
        """While a device is being listed or tested, nothing else may open it."""
        self._room = Room()
        self._proven: tuple[str, set[str]] | None = None
        """The trigger line that the card's tick is for."""
        kept = context.settings.get_as(SETTINGS_KEY, Equipment, None)
        self._defaults_apply = kept is None
        kept = kept or Equipment()
        card.monitor.offer({}, kept.screen)
        card.sound.offer({}, kept.sound)
        card.triggers.setEditText(kept.triggers)
        card.photodiode.setChecked(kept.photodiode)
        card.pulse_ms.setValue(round(kept.pulse_ms))
        card.changed.connect(self._remember)
        card.find_button.clicked.connect(self.find)
        card.pulse_button.clicked.connect(self.test_pulse)
        context.status_changed.connect(self._drop_stale_tick)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.screenAdded.connect(self._list_monitors)
        application.screenRemoved.connect(self._list_monitors)

    @property
    def equipment(self) -> Equipment:
        card = self.card
        return Equipment(
            card.monitor.chosen,
            card.photodiode.isChecked(),
            card.sound.chosen,
            card.triggers.currentText().strip(),
            float(card.pulse_ms.value()),
            simulated_line=any(info.simulated for info in self._context.live_infos.values()),
            covers_operator=named_monitors().get(card.monitor.chosen) is card.screen(),
        )

    @property
    def room(self) -> Room:
        monitors = named_monitors()
        subjects = monitors.get(self.card.monitor.chosen, QGuiApplication.primaryScreen())
        return replace(self._room, refresh_hz=subjects.refreshRate(), monitors=tuple(monitors))

    def find(self) -> None:
        self._list_monitors()
        self._work("Listing sound outputs and ports", _find, self._show_found)

    def test_tone(self, tone: Tone) -> None:
        if name := self.equipment.sound:
            played = f"Played {tone.pitch_hz:g} Hz at {tone.level_db:g} dB."
            self._work(
                "Test tone", lambda: play_test_tone(name, tone), lambda _: self.card.show_result(played)
            )
        else:
            self.card.show_result("Choose a sound output first.", "error")

    def test_pulse(self) -> None:
        chosen, recorder = self.equipment, self._context.recorder
        if not (chosen.triggers or chosen.simulated_line):
            self.card.show_result("Choose a trigger output first.", "error")
            return
        if self._context.status.state is RecordingState.RECORDING:
            self.card.show_result("Not while recording: an analysis could take it for a stimulus.", "error")
            return
        before = self._trigger_counts()

        def send() -> None:
            if chosen.triggers:
                output = open_trigger_output(chosen.triggers, chosen.pulse_ms / 1000)
                try:
                    output.send(TEST_CODE)
                finally:
                    output.close()
            recorder.tell(Event(host_clock(), TEST_PULSE, TEST_CODE))

        self._work("Test pulse", send, lambda _: self._look_at_lamps(before, LAMP_LOOKS))

    def _trigger_counts(self) -> dict[str, int]:
        devices = self._context.status.devices.items()
        return {
            slot: device.trigger_count for slot, device in devices if device.state is DeviceState.STREAMING
        }

    def _line(self) -> tuple[str, set[str]]:
        return self.card.triggers.currentText(), set(self._trigger_counts())

    def _drop_stale_tick(self) -> None:
        if self._proven and self._proven != self._line():
            self._proven = None
            self.card.show_result("")

    def _look_at_lamps(self, before: dict[str, int], looks: int) -> None:
        now = self._trigger_counts()
        deaf = [slot for slot, count in before.items() if now.get(slot, count) == count]
        if deaf and looks:
            QTimer.singleShot(LAMP_WAIT_MS, self, lambda: self._look_at_lamps(before, looks - 1))
        elif deaf:
            self.card.show_result(
                f"✕ No pulse reached {' or '.join(deaf)}. Check the trigger cable.", "error"
            )
        elif before:
            codes = " and ".join(
                f"{slot} as {self._context.status.devices[slot].last_code}" for slot in before
            )
            self.card.show_result(f"✓ Code {TEST_CODE} reached {codes}.", "good")
            self._proven = self._line()
        else:
            self.card.show_result("The pulse was sent. Connect an amplifier to see it arrive.")

    def _work(self, title: str, work: Callable[[], Any], done: Callable[[Any], object]) -> None:
        def succeed(value: Any) -> None:
            done(value)
            self._set_busy(False)

        def fail(error: Exception) -> None:
            self.card.show_result(f"✕ {error}", "error")
            self._set_busy(False)

        if not self.busy:
            self._set_busy(True)
            self._proven = None
            self.card.show_result("")
            self._context.jobs.start(title, lambda _: work(), succeed, fail, cancellable=False)

    def _set_busy(self, busy: bool) -> None:
        self.busy = busy
        for button in (self.card.find_button, self.card.tone_button, self.card.pulse_button):
            button.setEnabled(not busy)
        self.changed.emit()

    def _show_found(self, found: tuple[list[str], str, list[Found]]) -> None:
        sounds, problem, ports = found
        self._room = Room(sound_outputs=tuple(sounds), trigger_outputs=tuple(port.address for port in ports))
        chosen = self.card.sound.chosen or (sounds[0] if sounds and self._defaults_apply else "")
        self.card.sound.offer(dict(zip(sounds, sounds, strict=True)), chosen)
        self.card.offer_triggers({port.address: port.description for port in ports})
        self.card.show_result(problem, "warning")

    def _list_monitors(self) -> None:
        monitors, chosen = named_monitors(), self.card.monitor.chosen
        if self._defaults_apply:
            chosen = next((name for name, screen in monitors.items() if screen is not self.card.screen()), "")
        titles = {name: f"Full screen: {name}, {x.refreshRate():.4g} Hz" for name, x in monitors.items()}
        self.card.monitor.offer(titles, chosen)
        self.changed.emit()

    def _remember(self) -> None:
        self._defaults_apply = False
        self._context.settings.set(SETTINGS_KEY, self.equipment)
        self.changed.emit()


def _find() -> tuple[list[str], str, list[Found]]:
    """The sound outputs, why there may be none, and the trigger outputs. No port is opened."""
    try:
        sounds, problem = find_sound_outputs(), ""
    except DeviceError as error:
        sounds, problem = [], str(error)
    return sounds, problem, find_trigger_outputs()
