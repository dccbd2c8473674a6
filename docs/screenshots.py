"""Redraws the manual's screenshots from simulated data: `python docs/screenshots.py`."""

import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QEventLoop, QTimer

from app.simulation import simulate
from app.study import simulate_study
from app.window.appearance import apply_look
from app.window.application import make_application
from app.window.main_window import MainWindow
from processing.continuous.artifacts import propose
from processing.status import RecordingState

IMAGES = Path(__file__).resolve().with_name("images")


def pause(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def wait_for(ready: Callable[[], object]) -> None:
    deadline = time.monotonic() + 300
    while not ready():
        if time.monotonic() > deadline:
            raise TimeoutError("The window did not get there.")
        pause(0.1)


def save(window: MainWindow, name: str) -> None:
    for key in list(window.notices.notices):
        window.notices.dismiss(key)
    pause(0.6)
    path = IMAGES / f"{name}.png"
    window.grab().save(str(path))
    with Image.open(path) as picture:  # A third of the size, with no loss to the eye.
        picture.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(path, optimize=True)


def at_the_bench(window: MainWindow) -> None:
    for control in window.devices.controls.values():
        control.connect_once("sim")
    window.recording.card.subject.setText("simulated-01")
    wait_for(lambda: len(window.context.live_infos) == 2)
    window.devices.toggle_impedance_check()
    pause(8)
    save(window, "impedance")
    window.devices.toggle_impedance_check()
    protocol = window.show_step("Protocol")
    pause(2)
    save(window, "protocol")
    protocol.start()
    wait_for(lambda: "preflight" in window.notices.notices)  # Two contacts are still poor.
    next(iter(window.notices.notices["preflight"].buttons.values())).click()
    wait_for(lambda: window.context.status.elapsed_s > 80)
    save(window, "operator")
    window.show_step("Live")
    pause(1)
    save(window, "live")
    protocol.conductor.ask("abort")
    wait_for(lambda: window.context.status.state is RecordingState.IDLE and not window.context.jobs.running)
    for slot in window.devices.controls:
        window.context.recorder.disconnect(slot)


def at_the_desk(window: MainWindow) -> None:
    session = simulate("auditory-erp", 1)
    window.context.document.open(session)
    wait_for(window.show_step("Analysis").panel.save_figure.isEnabled)
    save(window, "analysis")
    window.context.document.open(replace(session, spans=session.spans + propose(session)))
    window.show_step("Review")
    save(window, "review")
    simulate_study(Path("simulated study"), 8)
    window.show_step("Study").open_folder(Path("simulated study"))
    pause(1)
    wait_for(lambda: not window.context.jobs.running)
    window.tab("Study").parts.setCurrentRow(1)
    save(window, "study")


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.chdir(home)
        os.environ["WETDRY_HOME"] = home
        make_application()
        apply_look("light")
        window = MainWindow()
        window.statusBar().place.hide()  # It would show this computer's folders.
        window.resize(1366, 700)
        window.show()
        try:
            at_the_bench(window)
            at_the_desk(window)
        finally:
            window.shut_down()
            os.chdir(IMAGES)


if __name__ == "__main__":
    main()
