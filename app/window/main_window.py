"""The main window, laid out in the order of the work."""

from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QDockWidget,
    QFrame,
    QMainWindow,
    QMessageBox,
    QScrollArea,
    QSizePolicy,
    QStackedWidget,
    QTabBar,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from app.window.bench.devices import Devices
from app.window.bench.recording import RecordingControl
from app.window.bench.rescue import offer_recovery
from app.window.context import Context
from app.window.files.sessions import Files
from app.window.menus import add_menus
from app.window.status_line import StatusLine
from app.window.tabs.impedance import ImpedanceTab
from app.window.tabs.running_erp import RunningErp
from widgets import theme
from widgets.notices import NoticeBar

# But for the first, each is the class NAMETab in tabs/NAME.py, loaded when it is first needed.
STEPS = {
    "Impedance": "Check each electrode's contact",
    "Live": "Watch both systems' traces",
    "Protocol": "Present stimuli and mark them",
    "Review": "Scroll through a recording, and mark artifacts",
    "Analysis": "Compare dry with wet",
    "Study": "Pool many sessions",
}
OFFLINE_STEPS = ("Review", "Analysis", "Study")
DOCK_WIDTH = 248


class MainWindow(QMainWindow):
    def __init__(self, context: Context | None = None) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.context = context = context or Context(parent=self)
        self.notices = NoticeBar()
        self.devices = Devices(context)
        self.recording = RecordingControl(context, self.devices, self.notices)
        self.files = Files(context, self)
        self.steps = theme.named(QTabBar(expanding=False, usesScrollButtons=False), "steps")
        self.dock = QDockWidget("Amplifiers", self)
        self._stack = QStackedWidget()
        self._tabs: dict[str, QWidget] = {}
        self._closing = False
        self._lay_out()
        add_menus(self)
        self._wire()
        self._turn_to_step()
        self._show_title()
        self.resize(1366, 728)
        self.restoreGeometry(QByteArray.fromBase64(context.settings.get("geometry", "").encode()))
        if context.settings.problem:
            context.notify(context.settings.problem, "warning")

    @property
    def step(self) -> str:
        return list(STEPS)[self.steps.currentIndex()]

    def tab(self, step: str) -> Any:
        if step not in self._tabs:
            if step == "Impedance":
                self._tabs[step] = ImpedanceTab(self.context, self.devices)
            else:
                module = import_module(f"app.window.tabs.{step.lower()}")
                self._tabs[step] = getattr(module, f"{step}Tab")(self.context)
            self._stack.addWidget(self._tabs[step])
        return self._tabs[step]

    def show_step(self, step: str) -> Any:
        self.steps.setCurrentIndex(list(STEPS).index(step))
        return self.tab(step)

    def open_paths(self, paths: list[Path]) -> None:
        if len(paths) == 1 and paths[0].is_dir():
            self.show_step("Study").open_folder(paths[0])
        else:
            self.files.open(paths)

    def may_be_blocked(self) -> bool:
        """Asked by every file dialog. One would stand between the user and Stop."""
        if self.recording.busy:
            self.context.notify("File dialogs wait until the recording has been saved.")
        return not self.recording.busy

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_paths([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.recording.busy:
            event.ignore()
            self._ask_to_stop()
        elif self.context.document.edited:
            event.ignore()
            self.files.once_edits_are_safe(self.close)
        else:
            self.shut_down()

    def shut_down(self) -> None:
        """Saves any recording and waits for it, without asking."""
        self.context.settings.set("geometry", bytes(self.saveGeometry().toBase64().data()).decode())
        for tab in self._tabs.values():
            getattr(tab, "shut_down", lambda: None)()
        self.context.shut_down()

    def _lay_out(self) -> None:
        for index, (step, purpose) in enumerate(STEPS.items()):
            self.steps.addTab(step)
            self.steps.setTabToolTip(index, f"{purpose} (Ctrl+{index + 1})")
        space = QWidget()
        space.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        top = QToolBar(movable=False)
        for widget in (self.steps, space, self.recording.bar):
            top.addWidget(widget)
        self.addToolBar(top)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)  # Qt's own would hide Record.
        cards, centre = QWidget(), QWidget()
        panels = [control.panel for control in self.devices.controls.values()]
        _column(cards, [*panels, self.recording.card], 6).addStretch()
        _column(centre, [self.notices, self._stack], 0).setStretchFactor(self._stack, 1)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(cards)
        scroll.setFixedWidth(DOCK_WIDTH)
        self.dock.setWidget(scroll)
        self.dock.setTitleBarWidget(QWidget())
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self.dock)
        self.setCentralWidget(centre)
        self.setStatusBar(StatusLine(self.context))

    def _wire(self) -> None:
        self.steps.currentChanged.connect(self._turn_to_step)
        self.context.noticed.connect(self.notices.post)
        RunningErp.of(self.context)  # It must hear every stimulus, whichever tab shows.
        self.context.document.changed.connect(self._show_title)
        self.files.opened.connect(self._show_document)
        self.recording.started.connect(self._show_recording)
        self.recording.saved.connect(self._show_saved)
        self.recording.broke_off.connect(self._offer_recovery)
        self.recording.hinted.connect(lambda text: self.statusBar().showMessage(text, 4000))

    def _turn_to_step(self) -> None:
        self._stack.setCurrentWidget(self.tab(self.step))
        # Plots need the room, but an amplifier that is being recorded stays in sight.
        self.dock.setVisible(self.step not in OFFLINE_STEPS or self.recording.busy)
        if self.step == "Analysis" and not self.context.document.edited:
            self.notices.dismiss("ready")  # It only leads here.

    def _show_title(self) -> None:
        document = self.context.document
        simulated = " (simulated)" * bool(document.session and document.session.simulated)
        title = document.title.replace("[*]", "[*][*]")  # Qt's own mark for unsaved edits
        self.setWindowTitle(f"{title}{simulated}[*] – WetDry" if title else "WetDry[*]")
        self.setWindowModified(document.edited)

    def _show_document(self) -> None:
        self.notices.dismiss("ready")
        if self.step != "Review":
            self.show_step("Analysis")

    def _show_recording(self) -> None:
        self.notices.dismiss("ready")
        self.dock.show()
        if self.step != "Protocol":
            self.show_step("Live")

    def _show_saved(self, path: Path) -> None:
        self.files.take_recording(path)
        if self._closing:
            self._closing = False
            self.close()
        else:
            self.notices.post(f"Saved {path}", "info", {"Analyse": partial(self._analyse, path)}, "ready")

    def _offer_recovery(self) -> None:
        self._closing = False  # Or the window would close once the next recording is saved.
        offer_recovery(self.context, self.notices)

    def _analyse(self, path: Path) -> None:
        if self.context.document.path != path:
            self.files.open([path])
        self.show_step("Analysis")

    def _ask_to_stop(self) -> None:
        def stop() -> None:
            self._closing = self.recording.busy
            if self._closing:
                self.context.stop_recording()
            else:
                self.close()

        if not self.findChild(QMessageBox, "closing"):
            box = QMessageBox(QMessageBox.Icon.Warning, "WetDry", "A recording is running.", parent=self)
            box.setObjectName("closing")
            box.addButton("Stop, save and close", QMessageBox.ButtonRole.AcceptRole).clicked.connect(stop)
            box.setDefaultButton(box.addButton("Keep recording", QMessageBox.ButtonRole.RejectRole))
            box.finished.connect(box.deleteLater)
            box.setModal(False)
            box.show()


def _column(parent: QWidget, widgets: list[QWidget], margin: int) -> QVBoxLayout:
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(margin, margin, 0, margin)
    layout.setSpacing(margin)
    for widget in widgets:
        layout.addWidget(widget)
    return layout
