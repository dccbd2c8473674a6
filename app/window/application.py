"""Starts the window."""

import logging
import signal
import sys
from collections.abc import Callable

from PySide6.QtCore import QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from app.logs import start_logging
from app.settings import Settings
from app.window.appearance import apply_look
from app.window.bench.rescue import catch_faults, offer_recovery
from app.window.main_window import MainWindow

log = logging.getLogger(__name__)


def make_application() -> QApplication:
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    if _under_wine():
        QApplication.setDesktopSettingsAware(False)  # Wine lacks the theme calls that Qt would make.
    application = QApplication(["wetdry"])
    application.setApplicationName("WetDry")
    apply_look(Settings().get("look", "system"))
    application.styleHints().colorSchemeChanged.connect(lambda: apply_look(Settings().get("look", "system")))
    return application


def run_window(begin: Callable[[MainWindow], object] = lambda _: None) -> int:
    """Returns once the window has closed. `begin` is called as soon as it shows."""
    start_logging()
    qInstallMessageHandler(_log_qt_message)
    application = make_application()
    window = MainWindow()
    catch_faults(window.context)
    window.show()
    QTimer.singleShot(0, window, lambda: begin(window))
    QTimer.singleShot(0, window, lambda: offer_recovery(window.context, window.notices))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.exit(0))
    status = application.exec()
    window.shut_down()
    return status


def _log_qt_message(kind: QtMsgType, _: object, message: str) -> None:
    log.warning("Qt: %s", message)
    if kind is QtMsgType.QtFatalMsg:
        print(f"wetdry: {message}", file=sys.stderr)


def _under_wine() -> bool:
    if sys.platform != "win32":
        return False
    import ctypes

    return hasattr(ctypes.WinDLL("ntdll"), "wine_get_version")
