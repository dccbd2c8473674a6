"""The Help menu."""

import sys
from pathlib import Path

from PySide6.QtCore import QProcess, QProcessEnvironment, Qt
from PySide6.QtGui import QFontDatabase, QTextCursor
from PySide6.QtWidgets import QMessageBox, QPlainTextEdit, QWidget

import resources
from app.self_test import own_command
from app.window.context import Context
from processing import VERSION
from processing.status import RecordingState
from widgets.manual import Manual

MANUAL = resources.FOLDER.parent / "docs" / "README.md"

_ABOUT = f"""WetDry {VERSION}

Records dry and wet EEG electrodes at once, and tells how well they agree.

For research only. WetDry is not a medical device.

Free software under the MIT licence. It uses Qt through PySide6, under the LGPL version 3."""


def show_manual(context: Context, parent: QWidget) -> None:
    manual = parent.findChild(Manual) or Manual(parent, MANUAL)
    manual.show()
    manual.raise_()


def show_about(context: Context, parent: QWidget) -> None:
    licences = Path(sys.executable).with_name("THIRD-PARTY-LICENCES.txt")
    text = _ABOUT + (f"\n\nThe other libraries' licences are in {licences}" if licences.exists() else "")
    box = QMessageBox(QMessageBox.Icon.NoIcon, "About WetDry", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setIconPixmap(parent.windowIcon().pixmap(64))
    box.finished.connect(box.deleteLater)
    box.setModal(False)
    box.show()


def run_self_test(context: Context, parent: QWidget) -> None:
    if context.status.state is RecordingState.IDLE:
        SelfTestLog(parent).show()
    else:
        context.notify("The self-test works the computer hard. Run it after the recording.", "warning")


class SelfTestLog(QPlainTextEdit):
    """Runs the command in a process of its own, and shows what it prints."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, readOnly=True, placeholderText="Testing. This takes up to a minute.")
        self.setWindowFlag(Qt.WindowType.Window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Self-test: running…")
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.resize(820, 380)
        environment = QProcessEnvironment.systemEnvironment()
        environment.insert("PYTHONIOENCODING", "utf-8")
        self.process = QProcess(self)
        self.process.setProcessEnvironment(environment)
        self.process.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
        self.process.readyRead.connect(self._show_output)
        self.process.finished.connect(self._show_end)
        self.process.errorOccurred.connect(lambda: self.appendPlainText(self.process.errorString()))
        program, *words = own_command("self-test")
        self.process.start(program, words)

    def _show_output(self) -> None:
        self.moveCursor(QTextCursor.MoveOperation.End)
        self.insertPlainText(bytes(self.process.readAll().data()).decode(errors="replace"))

    def _show_end(self, status: int) -> None:
        self.setWindowTitle(f"Self-test: {'FAILED' if status else 'passed'}")
