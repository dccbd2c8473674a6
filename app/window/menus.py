"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu

from app.folders import settings_folder
from app.logs import log_path
from app.window.appearance import LOOKS, apply_look
from app.window.bench.lab_setups import LabSetupMenu

if TYPE_CHECKING:
    from app.window.main_window import MainWindow


def add_menus(window: "MainWindow") -> None:
    bar = window.menuBar()
    _file_menu(window, bar.addMenu("&File"))
    _recording_menu(window, bar.addMenu("&Recording"))
    _view_menu(window, bar.addMenu("&View"))
    _help_menu(window, bar.addMenu("&Help"))


def _file_menu(window: "MainWindow", menu: QMenu) -> None:
    files, document = window.files, window.context.document

    _add(menu, "&Open…", files.ask_to_open, "Ctrl+O")
    menu.addMenu(files.recent_menu)
    _add(menu, "&Import dry and wet files…", files.ask_to_import, "Ctrl+Shift+O")
    _add(menu, "&Fit impedance spectra…", _late(window, "files.impedance_files", "impedance_dialog"))
    menu.addSeparator()
    for_session = [
        _add(menu, "&Save session as…", files.save_as, "Ctrl+S"),
        _add(menu, "Session &details…", files.edit_details),
        _add(menu, "&Export…", _late(window, "files.exporting", "export_dialog"), "Ctrl+E"),
        _add(menu, "Re&port…", _late(window, "files.exporting", "report_dialog"), "Ctrl+P"),
    ]
    menu.addSeparator()
    _add(menu, "Recordings fo&lder…", files.choose_recordings_folder)
    _add(menu, "Sho&w recordings", lambda: files.show_folder(window.context.recordings_folder))
    _add(menu, "Show the lab's prese&ts", lambda: files.show_folder(settings_folder()))
    menu.addSeparator()
    _add(menu, "&Quit", window.close, "Ctrl+Q")

    def follow_document() -> None:
        for action in for_session:
            action.setEnabled(document.session is not None and not document.blind)

    document.changed.connect(follow_document)
    document.blind_changed.connect(follow_document)
    follow_document()


def _recording_menu(window: "MainWindow", menu: QMenu) -> None:
    marker = window.recording.bar.marker
    _add(menu, "&Connect both amplifiers", window.devices.connect_both, "Ctrl+K")
    _add(menu, "Check &impedance", window.devices.toggle_impedance_check, "Ctrl+I")
    _add(menu, "Subject &details…", window.recording.edit_details, "Ctrl+D")
    _add(menu, "&Record or stop", window.recording.toggle, "Ctrl+R")
    _add(menu, "Type a &marker", marker.setFocus, "Ctrl+M").triggered.connect(marker.selectAll)
    menu.addSeparator()
    menu.addMenu(LabSetupMenu(window.context, window.devices, window))
    # Not remembered: WetDry goes on the network only when asked.
    publish = menu.addAction("&Publish on the network (LSL)")
    publish.setCheckable(True)
    publish.toggled.connect(window.context.recorder.publish)


def _view_menu(window: "MainWindow", menu: QMenu) -> None:
    for index in range(window.steps.count()):
        step = window.steps.tabText(index)
        _add(menu, f"&{step}", partial(window.show_step, step), f"Ctrl+{index + 1}")
    menu.addSeparator()
    _add(menu, "Show or &hide the amplifiers", lambda: window.dock.setVisible(window.dock.isHidden()), "F9")
    looks, group, settings = menu.addMenu("&Colours"), QActionGroup(menu), window.context.settings

    def choose(look: str) -> None:
        settings.set("look", look)
        apply_look(look)

    for look, title in LOOKS.items():
        action = group.addAction(_add(looks, title, partial(choose, look)))
        action.setCheckable(True)
        action.setChecked(look == settings.get("look", "system"))


def _help_menu(window: "MainWindow", menu: QMenu) -> None:
    _add(menu, "&Manual", _late(window, "help", "show_manual"), "F1")
    _add(menu, "Try the &demo", lambda: import_module("app.window.demo").start_demo(window))
    _add(menu, "Run the &self-test", _late(window, "help", "run_self_test"))
    _add(menu, "Show the &log", lambda: window.files.show_folder(log_path().parent))
    _add(menu, "&About WetDry", _late(window, "help", "show_about"))


def _add(menu: QMenu, title: str, act: Callable[[], object], key: str = "") -> QAction:
    action = menu.addAction(title)
    action.setShortcut(key)
    action.setAutoRepeat(False)  # A held Ctrl+R must not start and stop by turns.
    action.triggered.connect(lambda: act())
    return action


def _late(window: "MainWindow", module: str, function: str) -> Callable[[], object]:
    """A dialog whose libraries load only if it is used."""
    return lambda: getattr(import_module(f"app.window.{module}"), function)(window.context, window)
