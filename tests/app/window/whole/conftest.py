import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from app.simulation import simulate
from app.window.main_window import MainWindow
from processing.status import DeviceState, RecordingState
from storage.session_writer import write_session


class User:
    """Drives a main window as a person would."""

    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.window = None
        self.restart()

    def restart(self):
        self.leave()
        self.window = MainWindow()
        self.window.show()

    def leave(self):
        if self.window:
            self.window.shut_down()
            self.window.hide()
            self.window.deleteLater()

    @property
    def status(self):
        return self.window.context.status

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def click(self, button):
        assert button.isEnabled()
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    def enter(self, field, text):
        field.setText(text)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)

    def choose_device(self, slot, scheme, target=""):
        panel = self.window.devices.controls[slot].panel
        panel.kind.setCurrentIndex(panel.kind.findData(scheme))
        panel.kind.activated.emit(panel.kind.currentIndex())
        panel.address.setEditText(target)
        return panel

    def connect(self, *slots):
        for slot in slots:
            self.click(self.choose_device(slot, "sim").connect_button)
        self.wait(lambda: all(self.status.devices[slot].state is DeviceState.STREAMING for slot in slots))

    def notice(self, words):
        def found():
            return next((n for n in self.window.notices.notices.values() if words in n.text), None)

        self.wait(found)
        return found()

    def record(self, seconds):
        self.click(self.window.recording.bar.button)
        self.click(self.notice("Not recording yet").buttons["Record &anyway"])
        self.wait(lambda: self.status.state is RecordingState.RECORDING and self.status.elapsed_s > seconds)

    def open(self, *paths):
        before = self.window.context.document.session
        self.window.open_paths(list(paths))
        self.wait(lambda: self.window.context.document.session is not before)
        return self.window.tab("Analysis")

    def result(self):
        tab = self.window.tab("Analysis")
        self.wait(tab.panel.save_figure.isEnabled)
        return tab.outcome.result


@pytest.fixture
def user(qtbot):
    user = User(qtbot)
    yield user
    user.leave()


@pytest.fixture
def save_to(monkeypatch):
    """Answers the next file dialogs with this path."""
    return lambda path: monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))


@pytest.fixture(scope="session")
def erp_session():
    return simulate("auditory-erp", 1, {"tones": 24, "interval_s": 1.2, "jitter_s": 0.1})


@pytest.fixture
def erp_file(erp_session, tmp_path):
    write_session(tmp_path / "erp.h5", erp_session)
    return tmp_path / "erp.h5"
