"""The presenter's process: one loop that drives the runner, the subject's screen and the outputs."""

import gc
import logging
import math
import signal
import statistics
import time
from collections import deque
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QScreen

from app.logs import start_logging
from app.protocols.outputs import Equipment, Outputs
from app.protocols.presenter import PATIENCE_S, Finished, Ready
from app.protocols.runner import Runner
from app.recording.mailbox import Mailbox
from app.recording.notices import Failed
from devices.driver import host_clock
from processing.errors import Cancelled, DeviceError, WetDryError
from processing.protocols.labels import LEFT, RIGHT
from processing.protocols.plan import Plan, Scene
from processing.protocols.protocol import Protocol
from processing.protocols.run_status import Phase
from widgets.protocol.monitors import named_monitors
from widgets.protocol.subject_window import SubjectWindow

TICK_S = 0.004
WATCHFUL_S = 0.02  # A sleep can end milliseconds late, so none is taken this close to a pulse.
STATUS_INTERVAL_S = 0.1
FAREWELL_S = 0.6  # Lets the last samples reach the recorder before a recording is stopped.
TRIAL_FRAMES = 30
REFRESH_TOLERANCE = 0.03
_SIDES = {int(Qt.Key.Key_Left): LEFT, int(Qt.Key.Key_Right): RIGHT}

log = logging.getLogger(__name__)


def serve(connection: Any, protocol: Protocol, seed: int, equipment: Equipment) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The window hears Ctrl+C too, and aborts in good order.
    start_logging()
    QGuiApplication.setDesktopSettingsAware(False)
    application = QGuiApplication(["wetdry"])
    mailbox = Mailbox(connection)
    outputs = Outputs(equipment, mailbox.send)
    try:
        mailbox.send(Stage(mailbox, outputs, equipment, protocol.plan(seed)).present(protocol, seed))
    except Cancelled:
        mailbox.send(Failed(""))
    except WetDryError as error:
        mailbox.send(Failed(str(error)))
    except Exception:
        log.exception("The presenter failed")
    finally:
        outputs.close()
        mailbox.finish_sending(PATIENCE_S)
        application.shutdown()


class Stage:
    def __init__(self, mailbox: Mailbox, outputs: Outputs, equipment: Equipment, plan: Plan) -> None:
        """Raises if the plan cannot be presented with this equipment."""
        self._mailbox, self._outputs, self._equipment = mailbox, outputs, equipment
        outputs.open()
        for tone in plan.tones:
            tone.render(outputs.sound.rate_hz)
        animated = any(block.animated for block in plan.blocks)
        self.window = SubjectWindow(
            self._monitor(), photodiode=equipment.photodiode, wait_for_refresh=animated
        )
        self._show_window()
        self._refresh_hz = self.window.screen().refreshRate()
        plan.check_screen(self._refresh_hz)
        self._swaps_s: deque[float] = deque(maxlen=TRIAL_FRAMES)
        self._frames_locked = self._swaps_follow_refresh() if animated else None
        self._status_due_s = 0.0
        self._reported: Phase | None = None

    def present(self, protocol: Protocol, seed: int) -> Finished:
        self._wait_for_begin()
        self._runner = runner = Runner(protocol, seed, self._outputs, self._refresh_hz)
        self.window.key_pressed.connect(self._press)
        self.window.closed.connect(lambda: runner.pause("The subject's screen was closed."))
        self.window.screenChanged.connect(lambda _: runner.pause("The subject's screen has moved or gone."))
        while not runner.finished:
            runner.step()
            self._draw()
            self._report()
            QGuiApplication.processEvents()
            self._obey()
            self._rest()
        self.window.present(runner.scene)
        time.sleep(FAREWELL_S)
        return Finished(runner.status)

    def _monitor(self) -> QScreen | None:
        name, monitors = self._equipment.screen, named_monitors()
        if name and name not in monitors:
            raise DeviceError(f"The monitor '{name}' is not there. Plug it in, or choose another.")
        return monitors.get(name)

    def _show_window(self) -> None:
        self.window.appear()
        deadline_s = host_clock() + PATIENCE_S
        QGuiApplication.processEvents()  # Now, because the repaint that showing asks for takes a frame.
        while not self.window.isExposed():
            if host_clock() > deadline_s:
                raise DeviceError(
                    "The subject's screen does not appear. Choose another monitor, or a window."
                )
            QGuiApplication.processEvents()
            time.sleep(TICK_S)

    def _swaps_follow_refresh(self) -> bool:
        for _ in range(TRIAL_FRAMES):
            QGuiApplication.processEvents()
            self.window.present(Scene())
            self._swaps_s.append(host_clock())
        period_s = statistics.median(later - earlier for earlier, later in pairwise(self._swaps_s))
        return abs(period_s * self._refresh_hz - 1) < REFRESH_TOLERANCE

    def _swaps_race(self) -> bool:
        """As they may once a window is covered, which would speed the flicker up."""
        return (self._swaps_s[-1] - self._swaps_s[0]) * self._refresh_hz < 0.75 * TRIAL_FRAMES

    def _wait_for_begin(self) -> None:
        if self._equipment.covers_operator or not self._equipment.screen:
            self.window.hide()  # The operator may yet have to mend something before recording.
        gc.collect()
        gc.freeze()  # A full collection among so many objects would take longer than a frame.
        self._mailbox.send(Ready(self._refresh_hz, self._frames_locked))
        asked: set[str] = set()
        while "begin" not in asked:
            QGuiApplication.processEvents()
            asked = {request.method for request in self._mailbox.receive(0.02)}
            if "abort" in asked or self._mailbox.abandoned:
                raise Cancelled
        self._show_window()

    def _obey(self) -> None:
        for request in self._mailbox.receive():
            if request.method == "resume":
                self._resume()
            else:
                getattr(self._runner, request.method)(**request.arguments)
        if self._mailbox.abandoned:
            self._runner.abort()

    def _resume(self) -> None:
        try:
            if monitor := self._monitor():
                self.window.move_to(monitor)
            self._show_window()
            if self.window.screen().refreshRate() != self._refresh_hz:
                raise DeviceError(
                    f"The subject's screen must stay at {self._refresh_hz:.4g} Hz. Put it back."
                )
        except DeviceError as error:
            self._runner.pause(str(error))
        else:
            self._runner.resume()

    def _press(self, key: int) -> None:
        if key in _SIDES:
            self._runner.press(_SIDES[key], host_clock())
        elif key == Qt.Key.Key_Space:
            self._runner.place()
        elif key == Qt.Key.Key_Escape:
            self._runner.pause()
        elif key == Qt.Key.Key_F5:
            self._resume()
        elif key == Qt.Key.Key_F6:
            self._runner.repeat()
        elif key == Qt.Key.Key_F7:
            self._runner.skip()

    def _draw(self) -> None:
        runner, window = self._runner, self.window
        if runner.animated and not window.isExposed():
            runner.pause("The subject's screen was hidden.")
        scene = runner.next_scene() if runner.animated else runner.scene
        if scene != window.scene or (runner.animated and self._frames_locked):
            window.present(scene)
        if runner.animated:
            self._swaps_s.append(host_clock())
            runner.swapped(self._swaps_s[-1])
            if self._frames_locked and self._swaps_race():
                self._frames_locked = False
                runner.pause(
                    "The screen has stopped waiting for its refresh. The clock will time its frames."
                )
        if runner.phase is Phase.PAUSED and self._equipment.covers_operator:
            window.hide()

    def _report(self) -> None:
        if host_clock() >= self._status_due_s or self._runner.phase is not self._reported:
            self._status_due_s, self._reported = host_clock() + STATUS_INTERVAL_S, self._runner.phase
            self._mailbox.send(self._runner.status)

    def _rest(self) -> None:
        """Until the next frame or tone, if that is near."""
        now_s, pulse_s = host_clock(), self._outputs.next_pulse_s
        if self._runner.animated and not self._frames_locked:
            # The margin keeps a sleep that ended a little early from yielding two frames for one.
            time.sleep(math.ceil(now_s * self._refresh_hz + 0.1) / self._refresh_hz - now_s)
        elif pulse_s is not None and pulse_s - now_s < WATCHFUL_S:
            while host_clock() < pulse_s:
                time.sleep(0)  # Lets the sound card's thread run.
        elif not self._runner.animated:
            time.sleep(TICK_S)
